package dev.varve.cli.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** A command's standard streams. Unlike with {@code System.out}, a failed write of a result is a failure. */
public final class Console {
    private static final String DESCRIPTORS = "/proc/self/fd/";

    private final InputStream in;
    private final OutputStream target;
    private final OutputStream out;
    private final PrintStream err;
    private final boolean real;
    private @Nullable Closeable last;
    private @Nullable Syntax helped;
    private final AtomicLong problems = new AtomicLong();
    private final AtomicInteger exitCode = new AtomicInteger(Exit.DONE);

    /** Standard output could not be written. */
    static final class OutputException extends IOException {
        private static final long serialVersionUID = 1L;

        OutputException(IOException cause) {
            super("cannot write to standard output: " + cause.getMessage(), cause);
        }

        boolean isClosedPipe() {
            return String.valueOf(getMessage()).endsWith("Broken pipe");
        }
    }

    /** {@code real} tells whether these are the process's own streams, which may be a terminal. */
    public Console(InputStream in, OutputStream out, OutputStream err, boolean real) {
        this.in = in;
        this.target = out;
        this.out = new BufferedOutputStream(new Checked(out), 16 << 10);
        this.err = new PrintStream(err, true, UTF_8);
        this.real = real;
    }

    public static Console ofProcess() {
        return new Console(
                new FileInputStream(FileDescriptor.in),
                new FileOutputStream(FileDescriptor.out),
                new FileOutputStream(FileDescriptor.err),
                true);
    }

    public InputStream in() throws IOException {
        // If the caller closed standard input, the first file that the JVM opened has taken its place.
        Path modules = Path.of(System.getProperty("java.home"), "lib", "modules");
        if (real && Files.exists(modules) && Files.isSameFile(Path.of(DESCRIPTORS + 0), modules)) {
            throw new IOException("standard input is closed");
        }
        return in;
    }

    /** Buffered; flushed when the command ends. */
    public OutputStream out() {
        return out;
    }

    public PrintStream err() {
        return err;
    }

    public boolean isReal() {
        return real;
    }

    /** Prints part of a result. Names must have been through {@code Name.display}. */
    public void print(String text) throws IOException {
        out.write(text.getBytes(UTF_8));
    }

    public void println(String line) throws IOException {
        print(line + "\n");
    }

    /** Begins a result that is a JSON object. */
    public Json jsonObject() throws IOException {
        return new Json(out).object();
    }

    public Json jsonArray() throws IOException {
        return new Json(out).array();
    }

    void help(Syntax syntax) throws IOException {
        print(syntax.help());
        helped = syntax;
    }

    /** The command whose help was printed, if any. */
    @Nullable
    public Syntax helped() {
        return helped;
    }

    public void flush() throws IOException {
        out.flush();
    }

    /** Leaves something for {@link #finish} to close. */
    void closeLast(Closeable resource) {
        last = resource;
    }

    /**
     * Closes what was left to close. That may wait for the other commands of a pipeline, so standard input and
     * output are closed first to let those commands finish.
     */
    public void finish() throws IOException {
        if (last != null) {
            try (Closeable closing = last;
                    InputStream input = isFile(0) ? null : in) {
                if (!isFile(1)) {
                    target.close();
                }
            }
        }
    }

    /** Prints a message on standard error as one line, whatever it quotes. */
    public void warn(String message) {
        err.print("varve: " + Arguments.display(message) + "\n");
    }

    /** Prints messages so that a terminal shows them below the result. */
    public void warnAfterResult(List<String> messages) throws IOException {
        flush();
        messages.forEach(this::warn);
    }

    /** Counts a problem that the user has been told of. The worst one decides the exit code. For any thread. */
    public void fail(int code) {
        problems.incrementAndGet();
        exitCode.accumulateAndGet(code, Math::max);
    }

    public long problems() {
        return problems.get();
    }

    public int exitCode() {
        return exitCode.get();
    }

    /** A regular file is left open: no other process waits for its end, and it may be one that the JVM opened. */
    private boolean isFile(int descriptor) {
        return real && Files.isRegularFile(Path.of(DESCRIPTORS + descriptor));
    }

    private static final class Checked extends OutputStream {
        private final OutputStream target;

        Checked(OutputStream target) {
            this.target = target;
        }

        @Override
        public void write(int b) throws IOException {
            write(new byte[] {(byte) b}, 0, 1);
        }

        @Override
        public void write(byte[] bytes, int offset, int length) throws IOException {
            try {
                target.write(bytes, offset, length);
            } catch (IOException e) {
                throw new OutputException(e);
            }
        }
    }
}
