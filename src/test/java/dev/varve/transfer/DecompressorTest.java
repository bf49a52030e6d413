package dev.varve.transfer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.dedup.write.ByteSource;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class DecompressorTest {
    @ParameterizedTest
    @ValueSource(strings = {"gzip", "zstd", "xz", "bzip2", "lz4", "lz4 -BD -B4 -BX"})
    void aStreamIsWholeOrFails(String tool) throws Exception {
        byte[] first = run("seq 100 | " + tool);
        byte[] both = run("seq 100 | " + tool + "; seq 50 | " + tool);
        byte[] plain = run("seq 100; seq 50");
        assertThat(inside(both)).isEqualTo(plain);
        assertThat(inside(run("seq 60000 | " + tool))).isEqualTo(run("seq 60000"));
        assertThat(inside(run(tool + " </dev/null"))).isEmpty();
        assertThat(inside(run("for n in 0 100 0 0 0 50 0; do seq $n | " + tool + "; done")))
                .isEqualTo(plain);

        for (int length = 4; length < both.length; length++) {
            byte[] cut = Arrays.copyOf(both, length);
            if (length != first.length) {
                assertThatThrownBy(() -> inside(cut), "cut at %d", length).isInstanceOf(SourceException.class);
            }
        }
        assertThatThrownBy(() -> inside(run("seq 100 | " + tool + "; echo more")))
                .isInstanceOf(SourceException.class);
        for (int at = 10; at < both.length; at += 3) {
            byte[] damaged = both.clone();
            damaged[at] ^= 0x10;
            try {
                // Some bits, such as those of a gzip header's time, say nothing about the content.
                assertThat(inside(damaged)).as("damage at %d", at).isEqualTo(plain);
            } catch (SourceException e) {
                assertThat(e).hasMessageContaining("was not stored");
            }
        }
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "a", "BZh9 is no stream", "a text that is longer than any signature"})
    void anyOtherStreamStaysAsItIs(String text) throws IOException {
        assertThat(inside(text.getBytes(UTF_8))).asString().isEqualTo(text);
    }

    private static byte[] inside(byte[] stream) throws IOException {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        ByteSource whole = ByteSource.of(stream, 0, stream.length);
        try (Decompressor decompressor =
                new Decompressor((into, at, length) -> whole.read(into, at, Math.min(7, length)), "x")) {
            byte[] buffer = new byte[4096];
            for (int count = decompressor.read(buffer, 0, 4096);
                    count > 0;
                    count = decompressor.read(buffer, 0, 4096)) {
                out.write(buffer, 0, count);
            }
        }
        return out.toByteArray();
    }

    private static byte[] run(String script) throws IOException, InterruptedException {
        Process process = new ProcessBuilder("sh", "-ec", script).start();
        byte[] output = process.getInputStream().readAllBytes();
        assertThat(process.waitFor()).as(script).isZero();
        return output;
    }
}
