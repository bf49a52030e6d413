package dev.varve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.volume.TestVolume;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A command that is told to stop leaves no unfinished file, in a volume or on the host. */
class SignalsIT extends OnWorkbench {
    /** {@code stop SIGNAL WHEN JOB} signals all of a job, as a terminal does, once a condition holds. */
    private static final String STOP = """
            stop() {
              setsid env --default-signal bash -c "ulimit -c 0; $3" & local job=$!
              until eval "$2"; do sleep 0.02; done
              kill -s "$1" -- -$job
              while ps -o stat= -s $job | grep -qv Z; do sleep 0.02; done
            } 2>/dev/null
            produce() { head -c 3M /dev/urandom; touch produced; exec sleep 60; }
            export -f produce
            """;

    @ParameterizedTest
    @CsvSource(
            delimiter = '#',
            value = {
                "true # INT # produce | varve import v - /old --replace",
                "true # TERM # produce | varve import v - /new",
                "true # HUP # varve import v <(produce) /new",
                "true # QUIT # mkfifo pipe; produce > pipe & varve import v pipe /new",
                "true # KILL # produce | varve import v - /new",
                "false # INT # produce | varve import v - /new",
                "false # QUIT # produce | varve import v - /old --replace"
            })
    void aStreamThatASignalCutsShortIsNotStored(boolean served, String signal, String job) throws Exception {
        bench.init(served);
        bench.put("/old", new byte[] {1});
        bench.shell(STOP + "stop %s '[[ -e produced ]]' '%s'".formatted(signal, job))
                .succeeded();
        bench.stopServing();
        assertThat(bench.varve("ls", "./v").out()).isEqualTo("old\n");
        assertThat(bench.varve("export", "./v", "/old", "-").bytes()).containsExactly(1);
    }

    @Test
    void anIgnoredSignalStaysIgnored() throws Exception {
        bench.init(true);
        bench.shell(STOP + "stop HUP '[[ -e produced ]]' 'produce | nohup varve import v - /new'")
                .succeeded();
        assertThat(bench.varve("export", "./v", "/new", "-").bytes()).hasSize(3 << 20);
    }

    @ParameterizedTest
    @ValueSource(strings = {"INT", "KILL"})
    void anExportLeavesWholeFilesOnly(String signal) throws Exception {
        bench.init(true);
        bench.put("/t/a", new byte[] {1});
        byte[] block = TestVolume.random(1, 1 << 20);
        List<InputStream> blocks = Stream.<InputStream>generate(() -> new ByteArrayInputStream(block))
                .limit(400)
                .toList();
        bench.varve(new SequenceInputStream(Collections.enumeration(blocks)), "import", "./v", "-", "/t/b")
                .succeeded();
        Outcome left = bench.shell(STOP + """
                stop %s '[[ -s out/a ]] && sleep 0.02' 'exec varve export v /t out'
                find out -type f ! -size 400M
                """.formatted(signal));
        assertThat(left.succeeded().out()).isEqualTo("out/a\n");
    }

    @Test
    void aFileThatHasItsNameAlreadyIsRemoved() throws Exception {
        Outcome left = bench.shell(STOP + """
                mkdir out; varve dataset populate preset:macos tree --size 2G > /dev/null
                stop TERM '[[ -n $(ls -A out) ]]' 'exec varve dataset create tree out/all.tar --tar'
                ls -A out
                """);
        assertThat(left.succeeded().out()).isEmpty();
    }
}
