package dev.varve.mount;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

/**
 * A temporary folder in which Bash scripts run against the real {@code bin/varve}. Closing it ends every process that a
 * script left behind, unmounts all that is mounted beneath it, and deletes it.
 *
 * <p>Scripts stop at the first failing command. They have these functions:
 *
 * <ul>
 *   <li>{@code varve ...}
 *   <li>{@code is ACTUAL EXPECTED}
 *   <li>{@code fails MESSAGE COMMAND...}: the command must fail, and say that on standard error
 *   <li>{@code within SECONDS COMMAND...}: repeats the command until it succeeds
 *   <li>{@code as UID COMMAND...}: runs it as that user, in the group of the same number
 *   <li>{@code describe FOLDER}: prints all metadata and checksums; {@code same A B} compares two such descriptions
 * </ul>
 */
public final class Sandbox implements AutoCloseable {
    public static final Path HOME = Path.of(System.getProperty("varve.home"));
    public static final Duration DEFAULT_LIMIT = Duration.ofMinutes(2);

    private static final String PRELUDE = """
            set -Eeuo pipefail
            shopt -s inherit_errexit
            trap 'echo "failed: $BASH_COMMAND" >&2' ERR
            varve() { "$VARVE_HOME/bin/varve" "$@"; }
            is() { [[ $1 == "$2" ]] || { echo "expected '$2', got '$1'" >&2; return 1; }; }
            fails() {
              local said
              if said=$("${@:2}" 2>&1 >/dev/null); then echo "succeeded: ${*:2}" >&2; return 1; fi
              [[ $said == *"$1"* ]] || { echo "expected '$1' from ${*:2}, got '$said'" >&2; return 1; }
            }
            within() {
              local end=$((${EPOCHREALTIME/./} + $1 * 1000000))
              while ((${EPOCHREALTIME/./} < end)); do "${@:2}" 2>/dev/null && return; sleep 0.05; done
              "${@:2}"
            }
            as() { setpriv --reuid="$1" --regid="$1" --clear-groups "${@:2}"; }
            describe() (
              cd "$1"
              find . -type d -printf '%p d %m %U:%G %T@\\0' -o -printf '%p %y %m %U:%G %T@ %s %n %l\\0' | sort -z
              find . -type f -print0 | sort -z | xargs -0r md5sum
              find . -type b,c -print0 | sort -z | xargs -0r stat -c '%n %t:%T'
              find . -print0 | sort -z | xargs -0 getfattr -hd -m - -e hex
            )
            same() { describe "$1" >"$SANDBOX/.a"; describe "$2" >"$SANDBOX/.b"; diff -a "$SANDBOX"/.[ab] >&2; }
            """;

    private final Path folder;
    private final Map<String, String> environment = new HashMap<>();
    private final AtomicInteger scripts = new AtomicInteger();

    public Sandbox() throws IOException {
        folder = Files.createTempDirectory("varve-it-").toRealPath();
        Files.setPosixFilePermissions(folder, PosixFilePermissions.fromString("rwxr-xr-x"));
        Files.createDirectory(folder.resolve(".scripts"));
        environment.put("VARVE_HOME", HOME.toString());
        environment.put("SANDBOX", folder.toString());
    }

    /** The scripts' working folder. */
    public Path folder() {
        return folder;
    }

    /** Sets a variable for all later scripts. The value must be ASCII. */
    public void export(String name, String value) {
        environment.put(name, value);
    }

    /** Runs a script that must succeed, and returns its output. */
    public String sh(String script) {
        return run(script).succeeded();
    }

    public Outcome run(String script) {
        return run(script, DEFAULT_LIMIT);
    }

    public Outcome run(String script, Duration limit) {
        return start(script).finish(limit);
    }

    /** Starts a script in the background. */
    public Job start(String script) {
        try {
            Path file = folder.resolve(".scripts/" + scripts.incrementAndGet());
            Files.writeString(file, PRELUDE + script + "\n");
            Path out = Path.of(file + ".out");
            Path err = Path.of(file + ".err");
            ProcessBuilder builder = new ProcessBuilder("bash", file.toString())
                    .directory(folder.toFile())
                    .redirectInput(new File("/dev/null"))
                    .redirectOutput(out.toFile())
                    .redirectError(err.toFile());
            builder.environment().putAll(environment);
            return new Job(script, builder.start(), out, err);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** A running script. */
    public record Job(String script, Process process, Path out, Path err) {
        /** Waits for its end. If the time runs out, it is killed and the test fails. */
        public Outcome finish(Duration limit) {
            try {
                boolean ended = process.waitFor(limit.toMillis(), TimeUnit.MILLISECONDS);
                if (!ended) {
                    kill();
                }
                Outcome outcome = new Outcome(script, ended ? process.exitValue() : -1, text(out), text(err));
                assertThat(ended).as("ran for more than %s: %s", limit, outcome).isTrue();
                return outcome;
            } catch (IOException | InterruptedException e) {
                kill();
                throw new AssertionError(e);
            }
        }

        public void kill() {
            process.descendants().forEach(ProcessHandle::destroyForcibly);
            process.destroyForcibly();
        }

        private static String text(Path file) throws IOException {
            return new String(Files.readAllBytes(file), UTF_8);
        }
    }

    @Override
    public void close() throws IOException {
        // Every process that a script started, a mount's daemon included, has inherited this sandbox's variable.
        String mark = "\0SANDBOX=" + folder + "\0";
        ProcessHandle.allProcesses()
                .filter(process -> environmentOf(process).contains(mark))
                .forEach(ProcessHandle::destroyForcibly);
        sh("""
                while read -r _ _ _ _ point _; do
                  printf -v point %b "${point//\\\\/\\\\0}"
                  if [[ $point == "$SANDBOX"/* ]]; then umount -cl "$point" 2>/dev/null || fusermount -uz "$point"; fi
                done <<<"$(tac /proc/self/mountinfo)"
                chmod -R u+rwX . 2>/dev/null || true
                find . -xdev -mindepth 1 -maxdepth 1 ! -name .scripts -exec rm -rf --one-file-system {} +
                """);
        try (Stream<Path> rest = Files.walk(folder)) {
            for (Path path : rest.sorted(Comparator.reverseOrder()).toList()) {
                Files.delete(path);
            }
        }
    }

    private static String environmentOf(ProcessHandle process) {
        try {
            return "\0" + Files.readString(Path.of("/proc/" + process.pid() + "/environ"), ISO_8859_1);
        } catch (IOException e) {
            return "";
        }
    }
}
