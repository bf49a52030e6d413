package dev.varve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;

class ExportAclTest extends OnWorkbench {
    @Test
    void everyEntryGetsItsStoredAclsAndNoneFromTheTarget() throws Exception {
        bench.init(false);
        bench.shell("""
                mkdir -p src/plain src/shared share; echo a >src/plain/f; echo b >src/shared/f; mkfifo src/fifo
                head -c 600K /dev/urandom >src/large; chmod 640 src/plain/f src/large src/fifo
                setfacl -m u:1003:r src/large; setfacl -d -m g:1004:rx src/shared
                setfacl -d -m u:65534:rwx share; mkdir share/empty share/single
                """).succeeded();
        bench.varve("import", "./v", "./src", "/src").succeeded();

        for (String target : List.of("share/new", "share/empty")) {
            bench.varve("export", "./v", "/src", "./" + target).succeeded();
            assertThat(bench.describe(target)).isEqualTo(bench.describe("src"));
        }
        for (String name : List.of("plain/f", "large", "fifo")) {
            bench.varve("export", "./v", "/src/" + name, "./share/single/copy").succeeded();
            bench.shell("diff <(getfacl -cn src/%s) <(getfacl -cn share/single/copy); rm share/single/copy"
                            .formatted(name))
                    .succeeded();
        }
    }
}
