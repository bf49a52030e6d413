package dev.varve.transfer.generation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException;
import dev.varve.namespace.path.Name;
import java.time.OffsetDateTime;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DatedNameTest {
    @ParameterizedTest
    @CsvSource({
        "2026-12-20, 2026-12-20T00:00Z, /",
        "20261220, 2026-12-20T00:00Z, /",
        "db_2026_12_20-03_00_01, 2026-12-20T03:00:01Z, db_/",
        "pg15-2026.12.20.sql.gz, 2026-12-20T00:00Z, pg15-/.sql.gz",
        "a20261220030001b, 2026-12-20T03:00:01Z, a/b",
        "202612200300.tar, 2026-12-20T03:00Z, /.tar",
        "20261220T030001Z, 2026-12-20T03:00:01Z, /",
        "2026-12-20_03h05m.sql, 2026-12-20T03:05Z, /.sql",
        "2026-12-20 03:00, 2026-12-20T03:00Z, /",
        "2026-12-20T03:00:01.5+01:00.sql, 2026-12-20T03:00:01.5+01:00, /.sql",
        "2026-12-20T03:00:01-0500, 2026-12-20T03:00:01-05:00, /",
        "2026-12-20-030001.002, 2026-12-20T03:00:01Z, /.002",
        "2026-12-20-0300-0002, 2026-12-20T03:00Z, /-0002",
        "2026-12-20-5432, 2026-12-20T00:00Z, /-5432",
        "2026-12-20-1, 2026-12-20T00:00Z, /-1",
        "ip-10-0-1-23-2026-12-20, 2026-12-20T00:00Z, ip-10-0-1-23-/",
        "id20269999-2024-02-29, 2024-02-29T00:00Z, id20269999-/"
    })
    void aDateIsFoundWithItsTime(String name, OffsetDateTime time, String series) throws VarveException {
        assertThat(DatedName.of(Name.of(name))).isEqualTo(new DatedName(time, series));
    }

    @ParameterizedTest
    @CsvSource({
        "latest, false",
        "2026-02-30, false",
        "2026-12, false",
        "1766199601, false",
        "120261220, false",
        "2026-12-201, false",
        "202612209999, false",
        "01-02-2026, true",
        "db-01-02-2026-03-04.sql, true",
        "12_31_2026_11_05, true",
        "2026-12-20-2026-12-21, true",
        "20261220_since_20261201, true"
    })
    void anythingElseHasNone(String name, boolean ambiguous) throws VarveException {
        assertThat(DatedName.of(Name.of(name))).isNull();
        assertThat(DatedName.isAmbiguous(Name.of(name))).isEqualTo(ambiguous);
    }
}
