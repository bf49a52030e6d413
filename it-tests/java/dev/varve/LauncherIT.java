package dev.varve;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.mount.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What bin/varve hands to the JVM, which here prints its settings instead of running a command. */
class LauncherIT {
    private static final Path LAUNCHER = Path.of(System.getProperty("varve.home"), "bin", "varve");

    @TempDir
    private Path folder;

    private record Outcome(int status, String out, String err) {}

    @Test
    void runsThroughASymlinkInAnyLocaleWithoutRebuilding() throws Exception {
        Path link = Files.createSymbolicLink(folder.resolve("a link"), LAUNCHER);
        Outcome outcome = launch(link, Map.of("LC_ALL", "POSIX"));
        Files.delete(link);
        assertThat(outcome.status()).isZero();
        assertThat(outcome.out()).isEmpty();
        assertThat(outcome.err())
                .contains("file.encoding = ISO-8859-1", "sun.jnu.encoding = UTF-8")
                .contains("varve.launcher = " + LAUNCHER.toRealPath())
                .doesNotContain("varve: building", "warning:", "WARNING");
    }

    @ParameterizedTest
    @CsvSource({"'', 1073741824", "256m, 268435456", "2GiB, 2147483648", "0300MB, 314572800", "300000000, 300000000"})
    void theMemoryCapIsPassedInBytes(String size, long bytes) throws Exception {
        assertThat(launch(LAUNCHER, Map.of("VARVE_MEMORY", size)).err()).contains("varve.memory = " + bytes + "\n");
    }

    @ParameterizedTest
    @ValueSource(strings = {"lots", "1.5G", "-1G", "255M", "0", "16777217T", "1G\n2G"})
    void aBadMemoryCapIsWrongUsage(String size) throws Exception {
        Outcome outcome = launch(LAUNCHER, Map.of("VARVE_MEMORY", size));
        assertThat(outcome.status()).isEqualTo(2);
        assertThat(outcome.err()).hasLineCount(1).startsWith("varve: VARVE_MEMORY must be");
    }

    @Test
    void aJavaHomeWithoutJavaIsNamed() throws Exception {
        Outcome outcome = launch(LAUNCHER, Map.of("JAVA_HOME", folder.toString()));
        assertThat(outcome.status()).isEqualTo(1);
        assertThat(outcome.err()).hasLineCount(1).contains("JAVA_HOME is " + folder);
    }

    @Test
    void aCommandOnALocalVolumeOpensNoJarOfTheS3Client() throws IOException {
        try (Sandbox box = new Sandbox()) {
            String open = box.sh("""
                    varve init v; mkfifo input; exec 3<>input
                    "$VARVE_HOME/bin/varve" import v - /file <input 3>&- &
                    within 30 test -S v/socket
                    varve ls v
                    find /proc/$!/fd -ignore_readdir_race -printf '%l '
                    exec 3>&-; wait $!
                    """);
            assertThat(open).contains("/v/index/").doesNotContain("/s3-", "/sdk-core-");
        }
    }

    private Outcome launch(Path launcher, Map<String, String> environment) throws IOException, InterruptedException {
        Path out = folder.resolve("out");
        Path err = folder.resolve("err");
        ProcessBuilder builder = new ProcessBuilder(launcher.toString())
                .directory(folder.toFile())
                .redirectOutput(out.toFile())
                .redirectError(err.toFile());
        builder.environment().put("VARVE_JAVA_OPTS", "-XshowSettings:properties -version");
        builder.environment().putAll(environment);
        int status = builder.start().waitFor();
        return new Outcome(status, Files.readString(out), Files.readString(err));
    }
}
