package dev.varve.vector;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/** Each test starts a process, because a JVM loads the library only once. */
@EnabledOnOs(value = OS.LINUX, architectures = "amd64")
class NativeLibraryTest {
    private static final String INSTALLED = "-Djava.library.path=target/lib/native";
    private static final String NATIVE_NAME = "kernel: cuts \\S+, sha256 \\S+\n";

    @TempDir
    Path scratch;

    @Test
    void theInstalledLibraryLoadsWithoutATemporaryFolder() throws Exception {
        assertThat(start(Map.of(), INSTALLED, noTemporaryFolder())).containsPattern(NATIVE_NAME);
    }

    @Test
    void theLibraryInTheJarLoadsAndLeavesNoFile() throws Exception {
        Path temporary = Files.createDirectory(scratch.resolve("temporary files"));
        assertThat(start(Map.of(), "-Djava.io.tmpdir=" + temporary, "-Xcheck:jni"))
                .matches(NATIVE_NAME);
        assertThat(temporary).isEmptyDirectory();
    }

    @Test
    void theTwinTakesOverWhenTheLibraryCannotBeUnpacked() throws Exception {
        assertThat(start(Map.of(), noTemporaryFolder())).contains("cannot be loaded", "kernel: java\n");
    }

    @Test
    void anotherArchitectureUsesTheTwinQuietly() throws Exception {
        assertThat(start(Map.of(), "-Dos.arch=riscv64")).isEqualTo("kernel: java\n");
    }

    @Test
    void theEnvironmentCanForceTheTwin() throws Exception {
        assertThat(start(Map.of("VARVE_KERNEL", "java"), INSTALLED)).isEqualTo("kernel: java\n");
    }

    @Test
    void theCKernelsPassTheirSelfTestUnderTheSanitizers() throws Exception {
        assertThat(run(new ProcessBuilder("make", "-s", "-C", "native", "sanitize")))
                .contains("cuts scalar: ok");
    }

    private String noTemporaryFolder() {
        return "-Dvarve.tmpdir=" + scratch.resolve("missing");
    }

    private String start(Map<String, String> environment, String... options) throws Exception {
        List<String> command = new ArrayList<>();
        command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
        command.addAll(List.of("-Djava.library.path=" + scratch, "-cp", System.getProperty("java.class.path")));
        command.addAll(List.of(options));
        command.add(PrintKernel.class.getName());
        ProcessBuilder builder = new ProcessBuilder(command);
        builder.environment().clear();
        builder.environment().putAll(environment);
        builder.environment().put("LC_ALL", "C.UTF-8");
        return run(builder);
    }

    private String run(ProcessBuilder builder) throws IOException, InterruptedException {
        Path log = scratch.resolve("output");
        Process process =
                builder.redirectErrorStream(true).redirectOutput(log.toFile()).start();
        try {
            assertThat(process.waitFor(5, TimeUnit.MINUTES)).as("ends in time").isTrue();
            String output = Files.readString(log);
            assertThat(process.exitValue()).as("exit code, after: %s", output).isZero();
            return output;
        } finally {
            process.destroyForcibly();
        }
    }

    static final class PrintKernel {
        public static void main(String[] args) {
            System.out.println("kernel: " + Kernel.best().name());
        }
    }
}
