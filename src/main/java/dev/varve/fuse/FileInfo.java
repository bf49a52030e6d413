package dev.varve.fuse;

import jnr.ffi.Pointer;

/** libfuse's {@code fuse_file_info}. jnr-fuse's own view of it is costly to make, and lacks the bit fields. */
record FileInfo(Pointer memory) {
    static final int DIRECT_IO = 1;
    static final int KEEP_CACHE = 2;

    private static final int BITS = 20;
    private static final int HANDLE = 24;

    /** Those of open(2). */
    int flags() {
        return memory.getInt(0);
    }

    long handle() {
        return memory.getLongLong(HANDLE);
    }

    void open(long handle, int bits) {
        memory.putLongLong(HANDLE, handle);
        memory.putInt(BITS, memory.getInt(BITS) | bits);
    }
}
