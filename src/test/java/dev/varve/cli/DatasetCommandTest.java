package dev.varve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DatasetCommandTest extends OnWorkbench {
    @Test
    void generatedFoldersCanBeScannedProfiledAndCompared() throws Exception {
        dataset("populate preset:kernels ./0 --files 150").succeeded();
        dataset("mutate preset:kernels ./0 ./1").succeeded();
        dataset("mutate preset:kernels ./1 ./2").succeeded();
        for (int i = 0; i < 3; i++) {
            dataset("create ./" + i + " ./day" + i).succeeded();
        }
        assertThat(dataset("scan ./day0 ./scanned").succeeded().out()).startsWith("scanned 150 files");
        Files.write(
                bench.folder.resolve("p"),
                dataset("profile ./scanned ./day1 ./day2").succeeded().bytes());
        JsonNode planned = dataset("stats --json ./0 ./1 ./2").json().at("/snapshots/2");
        JsonNode compared =
                dataset("compare --json ./p ./day0 ./day1 ./day2").json().at("/snapshots/2");

        assertThat(compared.at("/real/logical_bytes")).isEqualTo(planned.get("logical_bytes"));
        assertThat(compared.at("/synthetic/files")).isEqualTo(planned.get("files"));
        assertThat(dataset("compare ./p ./day0").out()).containsPattern("error( +0){7}\n");
    }

    @Test
    void severalStepsAtOnceGiveWhatSingleStepsDo() throws Exception {
        dataset("populate preset:kernels ./t --size 1.5M").succeeded();
        dataset("mutate preset:kernels ./t ./at-once --steps 2 --seed 9").succeeded();
        dataset("mutate preset:kernels ./t ./t --replace --seed 9").succeeded();
        dataset("mutate preset:kernels ./t ./t --replace --seed 9").succeeded();
        dataset("create ./t ./t.tar --tar --compressibility 10%").succeeded();

        assertThat(bench.folder.resolve("t.tar"))
                .hasBinaryContent(
                        dataset("create ./at-once - --compressibility 10").bytes());
    }

    @Test
    void theChangesAndTheDeletedPathsBringAFolderUpToDate() throws Exception {
        dataset("populate preset:kernels ./0 --files 100").succeeded();
        dataset("mutate preset:kernels ./0 ./1").succeeded();
        dataset("create ./0 ./old").succeeded();
        dataset("create ./1 ./new").succeeded();
        dataset("create ./1 ./changes.tar --tar --changes --deleted ./deleted").succeeded();

        bench.shell("""
                cd old; xargs -0 rm -- < ../deleted; tar -xf ../changes.tar; find . -type d -empty -delete
                diff -r . ../new; (($(tar -tf ../changes.tar | grep -vc '/$') < 40))
                """).succeeded();
    }

    @Test
    void nothingIsOverwrittenUnasked() throws Exception {
        Path mine = Files.writeString(bench.folder.resolve("mine"), "precious");
        dataset("populate preset:kernels ./t --files 5").succeeded();

        dataset("populate preset:home ./mine").failed(1, "exists already", "--replace");
        dataset("create ./t ./mine --tar").failed(1, "exists already");
        dataset("create ./t - --deleted ./mine").failed(1, "exists already");
        dataset("create ./t ./mine").failed(1, "mine: Not a directory");
        dataset("create ./t ./").failed(1, "is not empty");
        assertThat(mine).hasContent("precious");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            grow                                        | 2 | unknown command
            profile ./t ./t                             | 2 | at least 3 snapshots
            preset office                               | 2 | choose from kernels, centos
            populate preset:office ./u                  | 2 | there is no preset
            populate preset:home ./u --size big         | 2 | is not a size
            populate preset:home ./u --size 1M --files 1| 2 | not both
            populate preset:home ./u --files 0          | 2 | is not a whole number from 1
            create ./t ./u --compressibility 100        | 2 | from 0 to 95
            populate ./t ./u                            | 1 | is not text
            populate preset:home ./no/u                 | 1 | no such folder
            scan ./missing ./u                          | 1 | No such file
            stats ./t ./missing                         | 1 | no such file
            create ./ ./u                               | 1 | is a folder; `varve dataset scan`
            populate ./ ./u                             | 1 | is a folder; `varve dataset profile`
            populate home ./u                           | 1 | write preset:home
            mutate preset:home ./cut ./u                | 3 | is damaged
            """)
    void badInputGetsOneLineAndLeavesNothing(String line, int code, String message) throws Exception {
        dataset("populate preset:kernels ./t --files 5").succeeded();
        Files.write(bench.folder.resolve("cut"), Arrays.copyOf(Files.readAllBytes(bench.folder.resolve("t")), 50));

        dataset(line).failed(code, message);
        assertThat(bench.folder.toFile().list()).containsOnly("t", "cut");
    }

    private Outcome dataset(String line) {
        return bench.varve(("dataset " + line).split(" ", -1));
    }
}
