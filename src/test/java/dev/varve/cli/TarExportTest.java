package dev.varve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class TarExportTest extends OnWorkbench {
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void tarRestoresEverything(boolean served) throws Exception {
        bench.init(served);
        bench.shell(Workbench.ODD_TREE + """
                long=$(printf 'y%.0s' {1..200}); ln -s "$long/$long" far; ln "$(printf 'x%.0s' {1..255})" "z$long"
                setfacl -m u:1003:r,g:1004:w nothing; setfacl -d -m u:1003:rx sub; setfattr -n 'user.a=%b' -v $'1\\n' nothing
                """).succeeded();
        bench.varve("import", "./v", "./src", "/t").succeeded();

        byte[] archive = bench.varve("export", "--tar", "./v", "/t").succeeded().bytes();
        bench.varve("export", "--tar", "./v", "/t", "./t.tar").succeeded();
        bench.varve("export", "--tar", "./v", "/t", "./t.tar").failed(1, "overwrites nothing");

        assertThat(bench.folder.resolve("t.tar")).hasBinaryContent(archive);
        bench.shell("""
                mkdir copy; tar -C copy --warning=no-timestamp --acls --xattrs --xattrs-include='*' --numeric-owner -xpf t.tar
                python3 -c 'import tarfile; assert tarfile.open("t.tar").getmember("./plain").mtime < 0'
                """).succeeded();
        assertThat(bench.describe("copy")).isEqualTo(bench.describe("src"));
        Files.write(
                bench.folder.resolve("one.tar"),
                bench.varve("export", "--tar", "./v", "/t/plain", "-")
                        .succeeded()
                        .bytes());
        assertThat(bench.shell("tar -xOf one.tar plain").out()).isEqualTo("plain\n");
    }

    @ParameterizedTest
    @CsvSource({"false, 300K", "true, 300K", "false, 2M", "true, 2M"})
    void damageEndsTheArchiveSoThatTarFailsToo(boolean served, String size) throws Exception {
        bench.init(false);
        bench.shell("mkdir src; touch src/a{1..200}; head -c " + size + " /dev/urandom >src/b")
                .succeeded();
        bench.varve("import", "./v", "./src", "/t").succeeded();
        bench.shell("printf damage | dd of=\"$(echo v/packs/*)\" bs=1 seek=100000 conv=notrunc status=none")
                .succeeded();
        if (served) {
            bench.serve();
        }

        Files.write(
                bench.folder.resolve("t.tar"),
                bench.varve("export", "--tar", "./v", "/t").failed(3, "/t/b").bytes());
        assertThat(bench.shell("tar -tf t.tar").code()).isEqualTo(2);
        bench.varve("export", "--tar", "./v", "/t", "./file.tar").failed(3, "/t/b");
        assertThat(bench.folder.resolve("file.tar")).doesNotExist();
    }
}
