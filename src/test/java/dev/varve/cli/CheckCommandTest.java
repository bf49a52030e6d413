package dev.varve.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.varve.VarveException.Reason;
import dev.varve.cli.command.Exit;
import dev.varve.pack.Packs;
import dev.varve.storage.LocalStorage;
import dev.varve.volume.Damage;
import dev.varve.volume.TestVolume;
import dev.varve.volume.Volume;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CheckCommandTest extends OnWorkbench {
    @ParameterizedTest
    @ValueSource(booleans = {false, true})
    void portionsAndPathsAreCheckedAndShowInTheStatistics(boolean served) throws IOException {
        bench.init(false);
        bench.put("/a", TestVolume.random(1, 20_000));
        bench.put("/d/b", TestVolume.random(2, 20_000));
        if (served) {
            bench.serve();
        }
        assertThat(stats().get("unverified_bytes").asLong()).isGreaterThan(40_000);
        assertThat(bench.varve("check", "./v", "--for", "0").succeeded().out())
                .isEqualTo("checked 1 of 2 packs and 19.5 KiB of distinct content: no damage\n");
        JsonNode second =
                bench.varve("check", "./v", "--for", "0", "--json").succeeded().json();
        assertThat(second.get("packs_left").asLong()).isEqualTo(1);
        assertThat(stats().get("unverified_bytes").asLong()).isZero();
        assertThat(stats().has("oldest_verification_age_seconds")).isTrue();

        TestVolume.flipBit(bench.folder.resolve("v").resolve(Packs.name(firstPack())), 10_000);
        assertThat(bench.varve("check", "./v", "/d").succeeded().out()).startsWith("checked 1 file and");
        for (Outcome found :
                List.of(bench.varve("check", "./v", "/d", "/a"), bench.varve("check", "./v", "--for", "1h"))) {
            assertThat(found.code()).isEqualTo(Exit.DAMAGE);
            assertThat(found.out()).contains("/a: ").doesNotContain("/d/b");
        }
        assertThat(stats().get("damaged_packs").asLong()).isEqualTo(1);
    }

    @Test
    void wrongUsageIsRefused() throws IOException {
        bench.init(false);
        bench.varve("check", "./v", "--for", "soon").failed(Exit.USAGE, "--for", "not a duration");
        bench.varve("check", "./v", "/", "--for", "1h").failed(Exit.USAGE, "exclude each other");
        bench.varve("check", "./v", "/", "--repair", "--accept-loss").failed(Exit.USAGE, "exclude each other");
        bench.varve("check", "./v", "--for", "1h", "--repair", "--accept-loss")
                .failed(Exit.USAGE, "exclude each other");
        assertThat(bench.varve("check", "./v", "/absent", "--json")
                        .failed(Exit.FAILED, "/absent")
                        .out())
                .isEmpty();
        assertThat(bench.varve("check", "./v", "--for", "1000y").succeeded().out())
                .startsWith("checked 0 of 0 packs");
    }

    @Test
    void theApiHasTheSameAbilities() throws IOException {
        bench.init(false);
        bench.put("/a", TestVolume.random(1, 20_000));
        List<Damage> found = new ArrayList<>();
        try (Volume volume = Volume.openReadOnly(bench.folder.resolve("v"))) {
            assertThat(volume.stats().unverifiedBytes()).isPositive();
            assertThat(volume.check(Duration.ofSeconds(Long.MAX_VALUE), found::add)
                            .packs())
                    .isEqualTo(1);
            assertThat(volume.stats().unverifiedBytes()).isZero();
            assertThat(volume.check(List.of("/a"), found::add).verifiedBytes()).isEqualTo(20_000);
            TestVolume.assertFails(Reason.INVALID, () -> volume.check(Duration.ofSeconds(-1), found::add));
            TestVolume.assertFails(Reason.READ_ONLY, () -> volume.repair(Duration.ZERO, found::add));
            TestVolume.assertFails(Reason.READ_ONLY, () -> volume.repair(List.of("/a"), found::add));
        }
        assertThat(found).isEmpty();
    }

    private JsonNode stats() throws IOException {
        return bench.varve("stats", "./v", "--json").json();
    }

    private long firstPack() throws IOException {
        return Packs.id(
                new LocalStorage(bench.folder.resolve("v")).list("packs").get(0));
    }
}
