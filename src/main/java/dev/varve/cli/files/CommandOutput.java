package dev.varve.cli.files;

import dev.varve.cli.command.Arguments;
import dev.varve.cli.command.Console;
import dev.varve.dedup.write.ByteSource;
import dev.varve.fuse.Subprocess;
import dev.varve.libc.HostFile;
import dev.varve.libc.Libc;
import dev.varve.namespace.path.Name;
import dev.varve.storage.Tasks;
import dev.varve.transfer.SourceException;
import java.io.Closeable;
import java.io.File;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.FutureTask;
import org.jspecify.annotations.Nullable;

/** The standard output of a command, which begins to run at the first read. Its end fails unless the command succeeds. */
final class CommandOutput implements ByteSource, Closeable {
    /** Under this prefix the launcher keeps the caller's values of the variables that it sets for Java. */
    private static final String CALLERS = "VARVE_CALLER_";

    private final List<String> command;
    private final Console console;
    private @Nullable Running running;

    private record Running(Process process, HostFile output, FutureTask<Long> messages) {}

    CommandOutput(List<String> command, Console console) {
        this.command = command;
        this.console = console;
    }

    static String label(List<String> command) {
        return "the output of " + Name.display(Arguments.bytes(command.get(0)));
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
        running = running != null ? running : start();
        int count = running.output.read(into, offset, length);
        if (count == 0) {
            int code = running.process.onExit().join().exitValue();
            Tasks.await(running.messages);
            if (code != 0) {
                String signal = code > 128 && code <= 128 + 64 ? " (signal " + (code - 128) + ")" : "";
                throw failure("failed with exit code " + code + signal);
            }
        }
        return count;
    }

    /** Ends the command if it is still running, which it is only if the import has failed. */
    @Override
    public void close() throws IOException {
        if (running != null) {
            running.process.destroy();
            running.output.close();
        }
    }

    /** Java's own pipe would end when the command does, and so lose what the command's children write after that. */
    private Running start() throws IOException {
        List<HostFile> pipe = Libc.pipe();
        Process process;
        try (HostFile end = pipe.get(1)) {
            end.widenPipe();
            ProcessBuilder builder = new ProcessBuilder(line()).redirectOutput(new File(end.path()));
            restore(builder.environment());
            process = console.isReal()
                    ? builder.redirectInput(ProcessBuilder.Redirect.INHERIT)
                            .redirectError(ProcessBuilder.Redirect.INHERIT)
                            .start()
                    : builder.redirectInput(new File("/dev/null")).start();
        } catch (IOException e) {
            pipe.get(0).close();
            Throwable cause = Objects.requireNonNullElse(e.getCause(), e);
            throw failure("cannot be run: " + String.valueOf(cause.getMessage()).replaceFirst("^error=\\d+, ", ""));
        }
        FutureTask<Long> messages =
                new FutureTask<>(() -> process.getErrorStream().transferTo(console.err()));
        Tasks.daemon("varve-messages", messages).start();
        return new Running(process, pipe.get(0), messages);
    }

    /** Java passes only ASCII on unchanged. Other arguments go through Bash as escapes, which it does not interpret. */
    private List<String> line() {
        if (String.join("", command).chars().allMatch(c -> c < 0x80)) {
            return command;
        }
        Subprocess exact = new Subprocess("--");
        command.forEach(word -> exact.add(Arguments.bytes(word)));
        return exact.command();
    }

    private static void restore(Map<String, String> environment) {
        for (String name : List.of("LC_ALL", "MALLOC_ARENA_MAX")) {
            String callers = environment.remove(CALLERS + name);
            if (callers != null && callers.isEmpty()) {
                environment.remove(name);
            } else if (callers != null) {
                environment.put(name, callers);
            }
        }
    }

    private SourceException failure(String what) {
        return new SourceException(Name.display(Arguments.bytes(command.get(0))) + " " + what + "; nothing was stored");
    }
}
