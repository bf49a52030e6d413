package dev.varve.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.cli.command.Arguments;
import dev.varve.folder.VolumeConfig;
import dev.varve.folder.VolumeFolder;
import dev.varve.vector.Kernel;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class CommandLineTest extends OnWorkbench {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            frobnicate                                  | unknown command 'frobnicate'
            --verbose                                   | unknown option
            ls                                          | VOLUME
            ls ./v / extra                              | unexpected argument: 'extra'
            import ./v - /backups/                      | add the file's name
            ls ./v --color                              | --color
            ls ./v relative                             | not an absolute path
            ls ./v /a/../b                              | cannot be part of a path
            rm ./v                                      | PATH
            init ./v --align 7                          | --align
            init ./v --grace                            | --grace
            init ./v --grace 1s --grace 2s              | only once
            init ./v --retain 6M                        | ambiguous
            init ./v --compression lz4                  | zstd
            init ./v --lock-exclude a/b                 | --lock-exclude
            retain ./v /a                               | either
            retain ./v /a --for 1d --until 2131-01-01   | either
            retain ./v /a --until 01/02/2131            | 2031-12-31
            retain ./v /a --until 2131-02-30            | 2031-12-31
            retain ./v /a --until 2131-01-01T10:00:00   | 2031-12-31T18:00:00Z
            """)
    void wrongUsageGetsOneLineAndChangesNothing(String line, String hint) {
        bench.varve(line.split(" ")).failed(2, hint);
        assertThat(bench.folder).isEmptyDirectory();
    }

    @ParameterizedTest
    @EnumSource(Commands.class)
    void everyCommandHasHelp(Commands command) {
        assertThat(bench.varve("--help").succeeded().out()).contains(command.summary());
        assertThat(bench.varve(command.label(), "--help").succeeded().out())
                .startsWith("Usage: varve " + command.label())
                .isEqualTo(bench.varve("help", command.label()).out());
    }

    @Test
    void theOverviewHasEveryCommandOnceAndTheEverydayOnesFirst() {
        String overview = bench.varve("--help").succeeded().out();
        assertThat(overview.lines().filter(line -> line.startsWith("  ")).map(line -> line.split(" +", 3)[1]))
                .startsWith("init", "mount", "umount", "import", "export")
                .containsExactlyInAnyOrderElementsOf(
                        Stream.of(Commands.values()).map(Commands::label).toList());
        assertThat(overview).contains("\n\nEveryday:\n  init ", "\n\nReplicas and buckets:\n  replicate ");
        assertThat(overview.lines()).allMatch(line -> line.length() <= 80);
    }

    @Test
    void aLockDelayWithoutARetentionIsPointedOut() {
        Outcome outcome = bench.varve("init", "./v", "--lock-after", "1h");
        assertThat(outcome.code()).isZero();
        assertThat(outcome.err()).contains("without --retain");
        bench.varve("init", "./w", "--lock-after", "1h", "--retain", "1d").succeeded();
    }

    @Test
    void theVersionNamesTheKernels() {
        assertThat(bench.varve("--version").succeeded().out())
                .contains(Kernel.best().name());
    }

    @Test
    void argumentsKeepEveryByte() {
        Random random = new Random(7);
        for (int round = 0; round < 5000; round++) {
            byte[] bytes = TestVolume.random(round, random.nextInt(12));
            assertThat(Arguments.bytes(Arguments.decode(bytes))).isEqualTo(bytes);
        }
        assertThat(Arguments.bytes("\uD83D\uDCA9")).isEqualTo("\uD83D\uDCA9".getBytes(UTF_8));
    }

    @Test
    void aMessageIsOneLineWhateverItQuotes() {
        bench.varve("ls", "./v", "--a\nb\u001b").failed(2, "--a\\x0ab\\x1b");
        bench.varve("ls", Arguments.decode(new byte[] {'v', (byte) 0xe9})).failed(1, "v\\xe9", "UTF-8");
    }

    @Test
    void initKeepsItsOptions() throws IOException {
        bench.init(false, "--align", "64", "--retain=7y", "--lock-exclude", "*.tmp", "--lock-exclude", "@part");
        VolumeConfig config = VolumeFolder.read(bench.folder.resolve("v"));
        assertThat(config.alignment()).isEqualTo(64);
        assertThat(config.policy().retain()).hasToString("7y");
        assertThat(config.policy().lockExclude()).containsExactly("*.tmp", "@part");
    }

    @Test
    void aVolumeAndItsSourceMayNotLieOneInsideTheOther() throws Exception {
        bench.init(false);
        bench.shell("ln -s . here").succeeded();
        bench.varve("import", "./v", "./here", "/all").failed(1, "the volume lies inside");
        bench.varve("import", "./v", "./here/v/config", "/all").failed(1, "inside the volume's own folder");
        bench.varve("import", "./v", "./missing", "/all").failed(1, "missing: cannot read");
        assertThat(bench.varve("ls", "./v").succeeded().out()).isEmpty();
    }

    @Test
    void aJumpOfTheHostsClockShowsUntilItIsConfirmed() throws IOException {
        // A test volume's own clock is far from the real one.
        new TestVolume(bench.folder.resolve("v")).close();
        assertThat(bench.varve("clock", "./v").succeeded().out()).contains("disagree");
        bench.varve("clock", "./v", "--confirm").succeeded();
        assertThat(bench.varve("clock", "./v", "--json").json().get("agree").asBoolean())
                .isTrue();
        assertThat(bench.varve("log", "./v").out()).contains("clock", "confirmed");
    }
}
