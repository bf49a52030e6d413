package dev.varve.fuse;

import dev.varve.dedup.read.ObjectReader;
import dev.varve.dedup.write.ByteSource;
import jnr.ffi.Pointer;

/** A request's data, which the engine reads or fills from front to back with one copy. */
final class NativeBytes implements ByteSource, ObjectReader.Sink {
    private final Pointer memory;
    private long position;

    NativeBytes(Pointer memory) {
        this.memory = memory;
    }

    @Override
    public int read(byte[] into, int offset, int length) {
        memory.get(position, into, offset, length);
        position += length;
        return length;
    }

    @Override
    public void bytes(byte[] array, int offset, int length) {
        memory.put(position, array, offset, length);
        position += length;
    }

    @Override
    public void zeros(long length) {
        memory.setMemory(position, length, (byte) 0);
        position += length;
    }
}
