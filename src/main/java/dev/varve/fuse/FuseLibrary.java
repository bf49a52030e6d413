package dev.varve.fuse;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.kenai.jffi.CallContext;
import com.kenai.jffi.Closure;
import com.kenai.jffi.ClosureManager;
import com.kenai.jffi.Invoker;
import com.kenai.jffi.LastError;
import com.kenai.jffi.Library;
import com.kenai.jffi.Type;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.BooleanSupplier;
import jnr.ffi.Pointer;
import org.jspecify.annotations.Nullable;

/**
 * The calls of libfuse that jnr-fuse does not bind: those that let a program read the kernel's requests itself. As in
 * the C library's binding, one signature of machine words serves all of them.
 */
final class FuseLibrary {
    private static final jnr.ffi.Runtime RUNTIME = jnr.ffi.Runtime.getSystemRuntime();
    private static final CallContext WORDS =
            new CallContext(Type.SINT64, Type.SINT64, Type.SINT64, Type.SINT64, Type.SINT64, Type.SINT64, Type.SINT64);
    private static final int RTLD_NOW = 2;
    private static final short POLLIN = 1;

    /** Native memory and callbacks that libfuse may refer to for as long as it runs. */
    private final List<Object> kept = new ArrayList<>();

    private final long library = call(system("dlopen"), string("libfuse.so.2".getBytes(UTF_8)), RTLD_NOW);
    private final long read = system("read");
    private final long poll = system("poll");
    private final long writev = system("writev");
    private final long process = fuse("fuse_session_process", "2.4");
    private final long invalidate = fuse("fuse_lowlevel_notify_inval_inode", "2.8");

    /** Receives what libfuse would write to the kernel, and returns 0 or a negated errno. It must not throw. */
    interface Sender {
        int send(Pointer vectors, int count);
    }

    /** libfuse's {@code fuse_session} and the {@code fuse_chan} that it answers on. */
    record Link(long session, long channel) {}

    static Pointer allocate(int size) {
        return RUNTIME.getMemoryManager().allocateDirect(size, false);
    }

    static Pointer at(long address) {
        return Pointer.wrap(RUNTIME, address);
    }

    /** The error number that this thread's last call left. */
    static int errno() {
        return LastError.getInstance().get();
    }

    /** A {@code fuse_args} with these options. {@link #mount} takes its own out, and leaves the rest for {@link #link}. */
    long arguments(byte[] options) {
        long vector = words(string("varve".getBytes(UTF_8)), string("-o".getBytes(UTF_8)), string(options), 0);
        return words(3, vector, 0);
    }

    /** Mounts, and returns the descriptor on which requests arrive; or -1, and libfuse says why on standard error. */
    int mount(byte[] mountPoint, long arguments) {
        long channel = call(fuse("fuse_mount", "2.6"), string(mountPoint), arguments);
        return channel == 0 ? -1 : (int) call(fuse("fuse_chan_fd", "2.4"), channel);
    }

    /** Sets up the path API over a {@code fuse_operations}; null if libfuse refuses. */
    @Nullable
    Link link(int device, int bufferSize, long arguments, byte[] operations, Sender sender) {
        Closure.Handle send = ClosureManager.getInstance()
                .newClosure(
                        call -> call.setIntReturn(sender.send(at(call.getAddress(1)), (int) call.getLong(2))),
                        new CallContext(Type.SINT32, Type.POINTER, Type.POINTER, Type.UINT64));
        kept.add(send);
        long channel = call(fuse("fuse_chan_new", "2.6"), words(0, send.getAddress(), 0), device, bufferSize);
        long fuse = channel == 0
                ? 0
                : call(fuse("fuse_new", "2.6"), channel, arguments, string(operations), operations.length);
        return fuse == 0 ? null : new Link(call(fuse("fuse_get_session", "2.6"), fuse), channel);
    }

    long read(int device, Pointer buffer, int size) {
        return call(read, device, buffer.address(), size);
    }

    /** What tells, without waiting, whether {@link #read} would return at once. For one thread. */
    BooleanSupplier readiness(int device) {
        Pointer entry = allocate(Long.BYTES);
        entry.putInt(0, device);
        entry.putShort(4, POLLIN);
        return () -> (int) call(poll, entry.address(), 1, 0) != 0;
    }

    /** What writes to the kernel. */
    Sender writer(int device) {
        return (vectors, count) -> call(writev, device, vectors.address(), count) < 0 ? -errno() : 0;
    }

    /** Runs a request's callbacks, and the sender, on this thread. */
    void process(Link link, Pointer request, long length) {
        call(process, link.session(), request.address(), length, link.channel());
    }

    /** Makes the kernel ask for a node's attributes again. */
    void invalidateAttributes(Link link, long node) {
        call(invalidate, link.channel(), node, -1);
    }

    /** Looked up by version, since a plain look-up finds the {@code fuse_new} of libfuse 1. */
    private long fuse(String name, String version) {
        long symbol = string(name.getBytes(UTF_8));
        long address =
                library == 0 ? 0 : call(system("dlvsym"), library, symbol, string(("FUSE_" + version).getBytes(UTF_8)));
        if (address == 0) {
            throw new UnsatisfiedLinkError("libfuse.so.2 is missing or lacks " + name);
        }
        return address;
    }

    private long string(byte[] bytes) {
        Pointer memory = allocate(bytes.length + 1);
        memory.put(0, bytes, 0, bytes.length);
        memory.putByte(bytes.length, (byte) 0);
        kept.add(memory);
        return memory.address();
    }

    private long words(long... values) {
        Pointer memory = allocate(values.length * Long.BYTES);
        memory.put(0, values, 0, values.length);
        kept.add(memory);
        return memory.address();
    }

    private static long system(String name) {
        return Library.getDefault().getSymbolAddress(name);
    }

    private static long call(long function, long... arguments) {
        long[] words = Arrays.copyOf(arguments, 4);
        return Invoker.getInstance().invokeN6(WORDS, function, words[0], words[1], words[2], words[3], 0, 0);
    }
}
