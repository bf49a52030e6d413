package dev.varve.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.varve.volume.TestVolume;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Comparator;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** Each test runs with the command owning the volume, and again through the socket. */
@ParameterizedClass(name = "served: {0}")
@ValueSource(booleans = {false, true})
class ImportExportTest extends OnWorkbench {
    @Parameter
    private boolean served;

    @BeforeEach
    void makeVolume() throws IOException {
        bench.init(served);
    }

    @Test
    void aTreeComesBackWithAllItsMetadata() throws Exception {
        bench.shell(Workbench.ODD_TREE).succeeded();
        bench.varve("import", "./v", "./src", "/new/parents").succeeded();
        bench.varve("export", "./v", "/new/parents", "./copy").succeeded();
        assertThat(bench.describe("copy")).contains("user.note=0x00ff").isEqualTo(bench.describe("src"));
        bench.shell("[[ copy/plain -ef copy/sub/linked && copy/large-too -ef copy/sub/large ]]")
                .succeeded();
    }

    @Test
    void onlyAFolderIsImportedToAPathThatEndsWithASlash() throws Exception {
        bench.shell("mkdir src; echo a >src/a").succeeded();
        bench.varve("import", "./v", "./src/a", "/backups/").failed(2, "add the file's name");
        bench.varve("import", "./v", "./src", "/backups/").succeeded();
        assertThat(bench.varve("export", "./v", "/backups/a", "-").out()).isEqualTo("a\n");
    }

    @Test
    void importingAgainChangesNothingEvenIfAllIsLocked() throws Exception {
        bench.shell(Workbench.ODD_TREE).succeeded();
        bench.varve("import", "./v", "./src", "/t").succeeded();
        bench.varve("hold", "./v", "/t").succeeded();
        String listing = bench.varve("ls", "./v", "-R", "--json").out();
        JsonNode saved = bench.varve("stats", "./v", "--json").json().get("saved_bytes");
        JsonNode again = bench.varve("import", "./v", "./src", "/t", "--replace", "--json")
                .succeeded()
                .json();
        assertThat(again.get("files").asLong() + again.get("others").asLong()).isZero();
        assertThat(again.get("unchanged").asLong()).isGreaterThan(15);
        assertThat(bench.varve("ls", "./v", "-R", "--json").out()).isEqualTo(listing);
        assertThat(bench.varve("stats", "./v", "--json").json().get("saved_bytes"))
                .isEqualTo(saved);
    }

    @Test
    void importingAgainAddsWhatIsMissingAndMendsMetadata() throws Exception {
        bench.shell(Workbench.ODD_TREE).succeeded();
        bench.varve("import", "./v", "./src", "/t").succeeded();
        bench.varve("rm", "./v", "-r", "/t/sub", "/t/fifo").succeeded();
        bench.shell("chmod 604 src/nothing").succeeded();
        bench.varve("import", "./v", "./src", "/t").succeeded();
        bench.varve("export", "./v", "/t", "./copy").succeeded();
        assertThat(bench.describe("copy")).isEqualTo(bench.describe("src"));
    }

    @Test
    void whatDiffersIsAnErrorUnlessItMayBeReplaced() throws Exception {
        bench.shell("mkdir src; cd src; echo one > a; ln a b; echo old > c; ln -s x d; echo file > e")
                .succeeded();
        bench.varve("import", "./v", "./src", "/t").succeeded();
        bench.shell("cd src; echo two > a; echo longer > c; ln -sf y d; rm e; mkdir e; echo in > e/f; echo new > g")
                .succeeded();
        Outcome refused = bench.varve("import", "./v", "./src", "/t");
        assertThat(refused.code()).isEqualTo(1);
        assertThat(refused.err()).hasLineCount(5).contains("/t/a: ", "/t/c: ", "/t/d: ", "/t/e: ", "--replace");
        assertThat(bench.varve("export", "./v", "/t/b", "-").out()).isEqualTo("one\n");
        assertThat(bench.varve("export", "./v", "/t/g", "-").out()).isEqualTo("new\n");

        bench.varve("import", "./v", "./src", "/t", "--replace").succeeded();
        bench.varve("export", "./v", "/t", "./copy").succeeded();
        assertThat(bench.describe("copy")).isEqualTo(bench.describe("src"));
    }

    @Test
    void neitherALockedFileNorAFolderIsReplaced() throws Exception {
        bench.put("/folder/kept", "kept".getBytes(UTF_8));
        bench.varve("retain", "./v", "/folder/kept", "--for", "1d").succeeded();
        bench.shell("echo other > other").succeeded();
        bench.varve("import", "./v", "./other", "/folder/kept", "--replace").failed(1, "locked by retention");
        bench.varve("import", "./v", "./other", "/folder", "--replace").failed(1, "a folder is there");
        bench.varve("import", "./v", "./other", "/folder/kept/below").failed(1, "not a folder");
        assertThat(bench.varve("export", "./v", "/folder/kept", "-").out()).isEqualTo("kept");
    }

    @Test
    void holesCostNeitherTimeNorSpace() throws Exception {
        bench.shell("""
                truncate -s 64G sparse
                { echo head; head -c 40000 /dev/zero; echo tail; } | dd of=sparse bs=1G seek=33 conv=notrunc status=none
                """).succeeded();
        bench.varve("import", "./v", "./sparse", "/sparse").succeeded();
        bench.varve("export", "./v", "/sparse", "./copy").succeeded();
        bench.shell("cmp -i $(((33 << 30) - 1000000)) -n 2000000 sparse copy").succeeded();
        assertThat(Files.size(bench.folder.resolve("copy"))).isEqualTo(64L << 30);
        assertThat(bench.shell("echo $(($(stat -c %b copy) < $(stat -c %b sparse)))")
                        .out())
                .isEqualTo("1\n");
    }

    @Test
    void aLongExportKeepsItsHolesAndAllocatesNothingMore() throws Exception {
        bench.shell("""
                for i in {1..90}; do seq 100000; head -c $((i * 4096)) /dev/zero; done > long
                cp --sparse=always long sparse; sync sparse
                """).succeeded();
        bench.varve("import", "./v", "./long", "/long").succeeded();
        bench.varve("export", "./v", "/long", "./copy").succeeded();
        bench.shell("cmp long copy && (($(stat -c %b copy) < $(stat -c %b sparse) + 100))")
                .succeeded();
    }

    @Test
    void pathsMayBeLongerThanTheHostsLimit() throws Exception {
        bench.shell("""
                mkdir src; cd src; name=$(printf 'd%.0s' {1..60})
                for i in {1..100}; do mkdir $name; cd $name; done
                echo deep > one; ln one two
                """).succeeded();
        bench.varve("import", "./v", "./src", "/t").succeeded();
        bench.varve("export", "./v", "/t", "./copy").succeeded();
        assertThat(bench.shell("find copy -type f -printf '%d %n %s\\n'").out()).isEqualTo("101 2 5\n101 2 5\n");
    }

    @Test
    void aStreamThatFailsLeavesNoFile() {
        InputStream failing = new InputStream() {
            @Override
            public int read() throws IOException {
                throw new IOException("tape error");
            }
        };
        InputStream in = new SequenceInputStream(new ByteArrayInputStream(TestVolume.random(1, 3 << 20)), failing);
        bench.varve(in, "import", "./v", "-", "/dump").failed(1, "standard input", "tape error");
        assertThat(bench.varve("ls", "./v").succeeded().out()).isEmpty();
    }

    @Test
    void exportOverwritesNothing() throws Exception {
        bench.put("/folder/file", "new".getBytes(UTF_8));
        bench.shell("mkdir full empty; echo old > full/file; ln -s nowhere link")
                .succeeded();
        bench.varve("export", "./v", "/folder/file", "./full/file").failed(1, "exists already");
        bench.varve("export", "./v", "/folder/file", "./link").failed(1, "exists already");
        bench.varve("export", "./v", "/folder", "./full").failed(1, "not empty");
        bench.varve("export", "./v", "/folder", "./full/file").failed(1, "exists already");
        bench.varve("export", "./v", "/folder", "./v/packs/copy").failed(1, "inside the volume");
        bench.varve("export", "./v", "/folder", "-").failed(1, "only a regular file");
        bench.varve("export", "./v", "/missing", "./copy").failed(1, "/missing: no such file");
        bench.varve("export", "./v", "/folder", "./empty").succeeded();
        assertThat(bench.shell("cat full/file empty/file; ls").out()).isEqualTo("old\nnewempty\nfull\nlink\nv\n");
    }

    @Test
    void exportSalvagesAllButTheDamagedRangeAndAGoodCopyHealsIt() throws Exception {
        byte[] content = TestVolume.random(2, 3 << 20);
        bench.put("/t/a", content);
        bench.put("/t/b", "sound".getBytes(UTF_8));
        damageTheLargestPack();

        Outcome salvage = bench.varve("export", "./v", "/t", "./copy").failed(3, "/t/a: bytes ", "damaged");
        String[] words = salvage.err().split(" ");
        int from = Integer.parseInt(words[3]);
        int to = Integer.parseInt(words[5]);
        byte[] expected = content.clone();
        Arrays.fill(expected, from, to + 1, (byte) 0);
        assertThat(to - from).isLessThan(1 << 20);
        assertThat(Arrays.mismatch(Files.readAllBytes(bench.folder.resolve("copy/a")), expected))
                .isEqualTo(-1);
        assertThat(bench.folder.resolve("copy/b")).hasContent("sound");

        byte[] streamed =
                bench.varve("export", "./v", "/t/a", "-").failed(3, "/t/a").bytes();
        assertThat(Arrays.mismatch(streamed, content)).isEqualTo(from).isEqualTo(streamed.length);

        bench.put("/t/a", content);
        assertThat(Arrays.mismatch(
                        bench.varve("export", "./v", "/t/a", "-").succeeded().bytes(), content))
                .isEqualTo(-1);
    }

    private void damageTheLargestPack() throws IOException {
        bench.stopServing();
        try (Stream<Path> files = Files.walk(bench.folder.resolve("v/packs"))) {
            Path pack = files.max(Comparator.comparingLong(file -> file.toFile().length()))
                    .orElseThrow();
            byte[] bytes = Files.readAllBytes(pack);
            bytes[bytes.length / 2] ^= 1;
            Files.write(pack, bytes);
        }
        if (served) {
            bench.serve();
        }
    }
}
