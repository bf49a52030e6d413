package dev.varve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PruneTest extends OnWorkbench {
    @ParameterizedTest
    @CsvSource({
        "--keep-last 3, 2026-01-06_1500 2026-01-06_0300 2026-01-05_1500",
        "--keep-daily 3, 2026-01-06_1500 2026-01-05_1500 2026-01-04_1500",
        "--keep-weekly 3, 2026-01-06_1500 2026-01-04_1500 2025-12-28_1500",
        "--keep-monthly 3, 2026-01-06_1500 2025-12-31_1500 2025-06-01_1500",
        "--keep-yearly 9, 2026-01-06_1500 2025-12-31_1500 2023-01-01_1500",
        "--keep-within 24h, 2026-01-06_1500 2026-01-06_0300",
        "--keep-last 2 --keep-daily 2 --keep-yearly 2, 2026-01-06_1500 2026-01-06_0300 2026-01-05_1500 2025-12-31_1500"
    })
    void eachRuleKeepsTheNewestOfItsPeriods(String rules, String kept) throws Exception {
        bench.init(false);
        bench.shell("mkdir src; touch src/{2023-01-01,2025-06-01,2025-12-{27,28,31},2026-01-0{1,4,5,6}}_{03,15}00")
                .succeeded();
        bench.varve("import", "./v", "./src", "/g").succeeded();

        bench.varve(("prune ./v /g " + rules).split(" ", -1)).succeeded();

        assertThat(bench.varve("ls", "./v", "/g").out().lines()).containsExactlyInAnyOrder(kept.split(" ", -1));
    }

    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void itSaysWhatStaysAndWhyAndWhatThatFrees(boolean served) throws Exception {
        bench.init(served);
        bench.shell("""
                mkdir src; cd src; mkdir db-2026-12-0{1,2,3}; touch web-2020-01-01 README 01-02-2026 db-2026-12-02/{a,z}
                head -c 2M /dev/urandom >db-2026-12-01/dump
                """).succeeded();
        bench.varve("import", "./v", "./src", "/g").succeeded();
        bench.varve("hold", "./v", "/g/db-2026-12-02/z").succeeded();
        String lines = """
                keep    /g/db-2026-12-03  (last, daily)
                keep    /g/db-2026-12-02  (locked)
                remove  /g/db-2026-12-01
                keep    /g/web-2020-01-01  (last, daily)
                keep    /g/01-02-2026  (ambiguous date)
                keep    /g/README  (no date)
                """;

        assertThat(bench.varve("prune", "./v", "/g", "--keep-last", "1", "--keep-daily", "1", "--dry-run")
                        .succeeded()
                        .out())
                .isEqualTo(lines + "would keep 5 and remove 1; `varve gc` would then free 2.0 MiB\n");
        JsonNode done = bench.varve("prune", "./v", "/g", "--keep-last", "1", "--json")
                .succeeded()
                .json();

        assertThat(done.get("removed").asInt()).isEqualTo(1);
        assertThat(bench.varve("ls", "./v", "/g/db-2026-12-02").out()).isEqualTo("a\nz\n");
        assertThat(bench.varve("gc", "./v", "--json").json().get("freed_bytes").asDouble()
                        / done.get("reclaimable_bytes").asDouble())
                .isBetween(0.95, 1.05);
    }

    @Test
    void byModificationTimeALinkDoesNotPushTheFoldersOut() throws Exception {
        bench.init(false);
        bench.shell(
                        "mkdir -p src/{mon,tue,wed}; cd src; ln -s mon latest; touch -d 2020-01-01 tue; touch -d 2021-01-01 wed; touch -d 2022-01-01 mon")
                .succeeded();
        bench.varve("import", "./v", "./src", "/g").succeeded();
        bench.varve("prune", "./v", "/g", "--by", "mtime", "--keep-last", "1").succeeded();
        assertThat(bench.varve("ls", "./v", "/g").out()).isEqualTo("latest\nmon\n");
    }

    @ParameterizedTest
    @CsvSource({
        "name, touch 2020-01-0{1..2} 2162-01-01, 2020-01-02 2162-01-01",
        "name, mkdir 2020-01-01; ln -s nowhere 2020-01-02, 2020-01-01 2020-01-02",
        "name, touch 2020-01-01.000{0..1} 2020-01-0{2..3}.0001, 2020-01-01.0000 2020-01-01.0001 2020-01-03.0001",
        "name, touch log20200101_00000{1..3}, log20200101_000001 log20200101_000002 log20200101_000003",
        "mtime, touch -d 2020-01-01 db.1 web.1 README; touch db.0, README db.0 web.1"
    })
    void whatIsNotOfASeriesPushesNoneOfItOut(String by, String entries, String kept) throws Exception {
        bench.init(false);
        bench.shell("mkdir src; cd src; " + entries).succeeded();
        bench.varve("import", "./v", "./src", "/g").succeeded();
        bench.varve("prune", "./v", "/g", "--by", by, "--keep-last", "1").succeeded();
        assertThat(bench.varve("ls", "./v", "/g").out().lines()).containsExactly(kept.split(" ", -1));
    }

    @Test
    void whatCouldDeleteTooMuchIsRefused() throws Exception {
        bench.init(false);
        bench.put("/g/2026-12-01", new byte[1]);
        bench.varve("prune", "./v", "/g").failed(2, "--keep");
        bench.varve("prune", "./v", "/g", "--keep-daily", "0").failed(2, "keep nothing");
        bench.varve("prune", "./v", "/g", "--keep-daily=-1").failed(2, "not a count");
        bench.varve("prune", "./v", "/g", "--keep-within", "6m").failed(2, "ambiguous");
        bench.varve("prune", "./v", "/g", "--keep-last", "1", "--by", "size").failed(2, "--by");
        assertThat(bench.varve("prune", "./v", "/g/2026-12-01", "--keep-last", "1", "--json")
                        .failed(1, "not a folder")
                        .out())
                .isEmpty();
    }
}
