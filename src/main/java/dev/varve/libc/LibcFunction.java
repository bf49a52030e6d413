package dev.varve.libc;

import com.kenai.jffi.CallContext;
import com.kenai.jffi.Invoker;
import com.kenai.jffi.LastError;
import com.kenai.jffi.Library;
import com.kenai.jffi.Type;
import java.util.Locale;

/**
 * The C library's functions, each looked up on first use. All exist in glibc 2.28, the oldest that Varve supports.
 *
 * <p>On x86-64 and aarch64 the first six integer or pointer arguments travel in registers, and a function ignores
 * those it does not declare. So one signature serves them all, and nothing is generated at start-up.
 */
@SuppressWarnings("ImmutableEnumChecker") // The address is a cache of a constant.
enum LibcFunction {
    CLOCK_GETTIME,
    CLOSE,
    DUP2,
    FALLOCATE,
    FCHMOD,
    FCHMODAT,
    FCHOWN,
    FCHOWNAT,
    FCNTL,
    FGETXATTR(Result.LONG),
    FLISTXATTR(Result.LONG),
    FREMOVEXATTR,
    FSETXATTR,
    FSYNC,
    FTRUNCATE,
    FUTIMENS,
    GETEUID,
    ISATTY,
    LGETXATTR(Result.LONG),
    LINKAT,
    LLISTXATTR(Result.LONG),
    LREMOVEXATTR,
    LSEEK(Result.LONG),
    LSETXATTR,
    MKDIRAT,
    NICE,
    OPENAT,
    PIPE2,
    POSIX_FADVISE,
    PREAD(Result.LONG),
    PWRITE(Result.LONG),
    READ(Result.LONG),
    READLINKAT(Result.LONG),
    REALPATH(Result.LONG),
    SETSID,
    SIGNAL(Result.LONG),
    STATFS,
    STATX,
    STRERROR(Result.LONG),
    SYMLINKAT,
    SYNC_FILE_RANGE,
    SYNCFS,
    SYSCALL(Result.LONG),
    UMOUNT2,
    UNLINKAT,
    UTIMENSAT,
    WRITE(Result.LONG);

    /** The width of a result. The upper half of the register that holds an int is undefined. */
    private enum Result {
        INT,
        LONG
    }

    /** Some flags and all system call numbers differ between the two supported processors. */
    static final boolean AARCH64 = isAarch64();

    private static final Invoker INVOKER = Jffi.invoker();
    private static final CallContext SIX_WORDS =
            new CallContext(Type.SINT64, Type.SINT64, Type.SINT64, Type.SINT64, Type.SINT64, Type.SINT64, Type.SINT64);

    private final Result result;
    private volatile long address;

    LibcFunction() {
        this(Result.INT);
    }

    LibcFunction(Result result) {
        this.result = result;
    }

    /** Calls a function that fails by returning -1, again if a signal interrupts it. */
    long call(long... arguments) throws ErrnoException {
        while (true) {
            long value = invoke(arguments);
            if (value != -1) {
                return value;
            }
            int errno = errno();
            if (errno != Errno.EINTR) {
                throw new ErrnoException(errno);
            }
        }
    }

    /** Calls the function once, and leaves it to the caller to judge the result. */
    long invoke(long... words) {
        long value = INVOKER.invokeN6(
                SIX_WORDS, address(), at(words, 0), at(words, 1), at(words, 2), at(words, 3), at(words, 4), 0);
        return result == Result.INT ? (int) value : value;
    }

    /** The error number that this thread's last call left. */
    static int errno() {
        return LastError.getInstance().get();
    }

    private static long at(long[] words, int index) {
        return index < words.length ? words[index] : 0;
    }

    private long address() {
        long found = address;
        if (found == 0) {
            String symbol = name().toLowerCase(Locale.ROOT);
            found = Library.getDefault().getSymbolAddress(symbol);
            if (found == 0) {
                throw new UnsatisfiedLinkError("the C library lacks " + symbol + "; glibc 2.28 or later is needed");
            }
            address = found;
        }
        return found;
    }

    private static boolean isAarch64() {
        String platform = System.getProperty("os.name") + " " + System.getProperty("os.arch");
        return switch (platform) {
            case "Linux amd64" -> false;
            case "Linux aarch64" -> true;
            default -> throw new UnsatisfiedLinkError("Varve runs on Linux for x86-64 or aarch64, not on " + platform);
        };
    }
}
