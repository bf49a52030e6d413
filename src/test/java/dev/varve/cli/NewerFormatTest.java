package dev.varve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException.Reason;
import dev.varve.format.Checksums;
import dev.varve.format.Sample;
import dev.varve.storage.s3.S3Server;
import dev.varve.volume.TestVolume;
import dev.varve.volume.Volume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A volume that needs a later release is refused by name by every command, and not a byte of it changes. */
class NewerFormatTest extends OnWorkbench {
    private static final List<String> LINES = List.of(
            "mount ./v ./m",
            "mount ./v ./m --read-only",
            "import ./v - /new",
            "export ./v / ./copy",
            "ls ./v",
            "rm ./v -r /data",
            "stats ./v",
            "du ./v /",
            "report ./v -o ./page",
            "sketch ./v -o ./sketch",
            "gc ./v",
            "check ./v",
            "check ./v --repair --accept-loss",
            "reindex ./v",
            "remote add ./v s3://bucket/prefix --endpoint http://127.0.0.1:" + S3Server.PORT,
            "remote sync ./v",
            "remote release ./v",
            "remote take-over ./v",
            "retain ./v / --for 1d",
            "hold ./v /",
            "log ./v",
            "set ./v retain 1d",
            "mv ./v /a /b",
            "cp ./v /a /b",
            "diff ./v /a /b",
            "prune ./v / --keep-last 1",
            "versions ./v /a",
            "restore ./v /a --at 2030-01-01",
            "sha256 ./v /a",
            "replicate ./v ./replica",
            "key list ./v",
            "key rotate ./v",
            "encrypt ./v ./encrypted",
            "check ./v --checksums",
            "clock ./v --confirm");

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            format = 1 | format = 2\\n[a new syntax]               | has format 2, and this release reads format 1
            features = | features = holograms telepathy\\nkey = 1234 | (holograms telepathy)
            """)
    void everyCommandRefusesAndTouchesNothing(String old, String newer, String message) throws IOException {
        Path volume = new Sample("crashed").copyTo(bench.folder.resolve("v"));
        Path config = volume.resolve("config");
        Files.writeString(config, Files.readString(config).replace(old, newer.translateEscapes()));
        Files.createDirectory(bench.folder.resolve("m"));
        Map<String, String> before = Checksums.of(bench.folder);
        for (String line : LINES) {
            bench.varve(line.split(" ")).failed(1, message, "upgrade Varve");
        }
        bench.varve("init", "./v").failed(1, "is a volume already");
        TestVolume.assertFails(Reason.UNSUPPORTED, () -> Volume.open(volume));
        assertThat(Checksums.of(bench.folder)).isEqualTo(before);
    }

    @Test
    void noCommandThatTakesAVolumeIsLeftOut() {
        for (Commands command : Commands.values()) {
            String usage = bench.varve(command.label(), "--help").out().split("\n\n", 2)[0];
            if (usage.contains(" VOLUME") && command != Commands.INIT) {
                assertThat(LINES).anyMatch(line -> line.startsWith(command.label() + " "));
            }
        }
    }
}
