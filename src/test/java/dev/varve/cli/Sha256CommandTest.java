package dev.varve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class Sha256CommandTest extends OnWorkbench {
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void sha256sumAcceptsItsLinesWhateverTheNames(boolean served) throws Exception {
        bench.shell(Workbench.ODD_TREE).succeeded();
        bench.init(served);
        bench.varve("import", "./v", "./src", "/tree").succeeded();
        assertThat(bench.varve("ls", "./v", "/tree/plain", "--json")
                        .json()
                        .get(0)
                        .get("sha256")
                        .isNull())
                .isTrue();

        Files.write(
                bench.folder.resolve("sums"),
                bench.varve("sha256", "./v", "/tree", "--relative").succeeded().bytes());

        bench.shell("""
                cd src; sha256sum --check --strict --quiet ../sums
                test "$(wc -l <../sums)" = "$(find . -type f -printf x | wc -c)"
                """).succeeded();
        String plain = DigestUtils.sha256Hex("plain\n");
        assertThat(bench.varve("ls", "./v", "/tree/plain", "--json")
                        .json()
                        .get(0)
                        .get("sha256")
                        .asText())
                .isEqualTo(plain);
        Outcome some = bench.varve("sha256", "./v", "/none", "/tree/fifo", "/tree/plain");
        assertThat(some.code()).isEqualTo(1);
        assertThat(some.out()).isEqualTo(plain + "  /tree/plain\n");
        assertThat(some.err()).contains("/none: no such file", "/tree/fifo: not a regular file");
    }

    @Test
    void onlyRereadingMeetsDamage() throws IOException {
        byte[] content = TestVolume.random(1, 200_000);
        bench.init(false);
        bench.put("/f", content);
        bench.varve("sha256", "./v", "/f").succeeded();
        try (Stream<Path> packs = Files.list(bench.folder.resolve("v/packs"))) {
            TestVolume.flipBit(packs.findFirst().orElseThrow(), 100_000);
        }
        assertThat(bench.varve("sha256", "./v", "/f").succeeded().out()).startsWith(DigestUtils.sha256Hex(content));
        Outcome reread = bench.varve("sha256", "./v", "/", "--reread");
        assertThat(reread.code()).isEqualTo(3);
        assertThat(reread.out()).isEmpty();
        assertThat(reread.err()).contains("/f: ");
    }
}
