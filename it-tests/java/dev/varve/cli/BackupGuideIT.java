package dev.varve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.mount.Guide;
import dev.varve.mount.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.regex.Matcher;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/**
 * Runs every command of the backup guide as it is printed, but with the host's folders moved into a sandbox. Small
 * scripts stand in for PostgreSQL's programs and for the calendar.
 */
class BackupGuideIT {
    private static final String HOST = """
            mkdir -p bin etc run usr/local/sbin var/{log,backups/old} mnt/disk2 srv/office/.cache
            program() { printf '#!/bin/bash\\n%s\\n' "$2" >bin/$1; chmod +x bin/$1; }
            program varve 'exec "$VARVE_HOME/bin/varve" "$@"'
            program date 'exec /bin/date -d "$NIGHT" "$@"'
            program pg_dump 'cat "$SANDBOX/$1.db"; [[ $NIGHT != *02\\ * ]] || { echo connection lost >&2; exit 1; }'
            program createdb 'touch "$SANDBOX/$1.db"'
            program psql 'cat >>"$SANDBOX/${!#}.db"'
            PATH=$SANDBOX/bin:$PATH
            seq 50000 >shop.db; gzip <shop.db >var/backups/old/2019.sql.gz
            echo first | tee srv/office/{report.txt,same,draft.tmp,.cache/page} >/dev/null
            """;

    @AutoClose
    private final Sandbox box = new Sandbox();

    BackupGuideIT() throws IOException {}

    @Test
    void aNightAFailedNightAndTheDrillWorkAsPrinted() throws IOException {
        Guide guide = new Guide(Guide.of("backup-dumps.md")
                .text()
                .replaceAll(
                        "(?<![\\w/])/(srv|etc|mnt|usr|run|var)/",
                        Matcher.quoteReplacement(box.folder() + "/") + "$1/"));
        List<String> commands = guide.blocks("sh");
        Files.writeString(box.folder().resolve("script"), guide.blocks("bash").get(0));
        // Five fields give the time, and the sixth the user.
        Files.writeString(
                box.folder().resolve("job"), guide.blocks("crontab").get(0).split(" ", 7)[6]);

        String nights = """
                install script usr/local/sbin/nightly-backup
                night() { NIGHT=$1 sh job; }
                # This earlier generation of the same day is the one that the first prune removes.
                varve import srv/vault srv/office /office/2020-01-01T010000 --exclude-from etc/vault.exclude
                night '2020-01-01 03:00Z'
                echo second >srv/office/report.txt; seq 9 >>shop.db
                fails 'connection lost' night '2020-01-02 03:00Z'
                """;
        String outcome = """
                is "$dump $before $tree" '2020-01-01T030000.sql 2020-01-01T030000 2020-01-02T030000'
                seq 50000 | cmp - drill.db
                is "$(ls -A srv/drill | xargs) $(cat srv/drill/report.txt)" 'report.txt same second'
                is "$(cat srv/office/report.recovered.txt)" first
                varve export srv/vault /old/2019.sql - | cmp - drill.db
                cat var/log/vault.log
                """;
        String script =
                HOST + commands.get(0) + nights + String.join("", commands.subList(1, commands.size())) + outcome;

        assertThat(box.run(script, Duration.ofMinutes(5)).succeeded())
                .contains("add     /office/first/same", "changed  report.txt", "remove  /office/2020-01-01T010000")
                .contains("unchanged since /office/2020-01-01T030000")
                .containsOnlyOnce("kept 1 and removed 0");
    }
}
