package dev.varve.mirror;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.random;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.check.Checker;
import dev.varve.check.Finding;
import dev.varve.gc.ColdCollector;
import dev.varve.gc.GcReport;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class RemoteParityTest extends RemoteScenario {
    private static final byte[] CONTENT = random(1, 900_000);

    @BeforeEach
    void fill() throws IOException {
        writer.engine().settings().set("parity", "5%", CALLER);
        writer.put("/file", CONTENT);
        sync(writer);
    }

    @Test
    void parityGoesToTheBucketAndLeavesItWithItsPack() throws IOException {
        assertEveryPackHasParity();
        assertThat(writer.files("parity")).isEmpty();
        assertThat(writer.engine().mirror().status().synced()).isTrue();
        List<String> heads = inBucket("heads").stream()
                .filter(name -> name.endsWith(".head"))
                .toList();
        assertThat(new String(fetch(heads.get(heads.size() - 1)), UTF_8)).contains("features = parity\n");

        writer.delete("/file");
        writer.put("/other", random(2, 1000));
        writer.gc();
        sync(writer);
        writer.time.pass(Duration.ofHours(2));
        sync(writer);
        assertThat(inBucket("packs")).hasSize(1);
        assertEveryPackHasParity();
    }

    @Test
    void recompressingGoesByTheBucketsDatesAndAFollowerKeepsUp() throws IOException {
        byte[] text = TestVolume.text(2, 1_500_000);
        writer.put("/text", text);
        sync(writer);
        TestVolume follower = attach(BucketSetup.Mode.FOLLOW);
        long age = Duration.between(Instant.now(), writer.time.now()).toMillis();
        long hour = Duration.ofHours(1).toMillis();

        assertThat(recompress(age + hour).recompressedBytes()).isZero();
        assertThat(recompress(age - hour).recompressionSavedBytes()).isPositive();
        sync(writer);
        sync(follower);
        writer.time.pass(Duration.ofHours(2));
        sync(writer);

        assertEveryPackHasParity();
        follower.assertHolds("/text", text);
        follower.assertClean();
        assertThat(writer.recompress(9).recompressedBytes()).isZero();
    }

    private GcReport recompress(long ageMillis) throws IOException {
        return ColdCollector.run(writer.engine(), false, 9, ageMillis, phase -> {}, (done, total) -> {});
    }

    @Test
    void aFollowerReadsThroughDamageAndTheWriterMendsTheBucket() throws IOException {
        String pack = inBucket("packs").get(0);
        byte[] original = fetch(pack);
        byte[] damaged = Arrays.copyOf(original, original.length - original.length / 25);
        bucket.put(pack, damaged);

        TestVolume follower = attach(BucketSetup.Mode.FOLLOW);
        follower.assertHolds("/file", CONTENT);
        assertThat(follower.engine().stats().parity().bytes()).isPositive();
        follower.close();
        assertThat(fetch(pack)).isEqualTo(damaged);

        writer.close();
        TestVolume.deleteFolder(writer.folder.resolve("bucket/cache"));
        writer.open();
        writer.assertHolds("/file", CONTENT);
        writer.close();
        assertThat(fetch(pack)).isEqualTo(original);
    }

    @Test
    void aRepairReplacesDamagedObjectsAndLostOnes() throws IOException {
        String pack = inBucket("packs").get(0);
        String lost = inBucket("parity").get(1);
        byte[] original = fetch(pack);
        byte[] damaged = original.clone();
        Arrays.fill(damaged, 1000, 9000, (byte) 0);
        bucket.put(pack, damaged);
        bucket.delete(lost);

        assertThat(writer.check(Checker.Mode.REPAIR))
                .extracting(Finding::kind)
                .containsExactly(Finding.Kind.PACK, Finding.Kind.PARITY);
        sync(writer);
        assertThat(fetch(pack)).isEqualTo(original);
        assertEveryPackHasParity();
        writer.assertClean();
    }

    @Test
    void whatACrashLeftUnprotectedOrUnsentGetsThere() throws Exception {
        writer.put("/closed", random(2, 1000));
        writer.engine().committer().commit(true);
        writer.engine().parity().finishDue();
        writer.put("/open", random(3, 1000));
        writer.namespace().sync();
        TestVolume crashed = open(crash());
        sync(crashed);
        assertEveryPackHasParity();
        crashed.assertClean();
    }

    private void assertEveryPackHasParity() throws IOException {
        assertThat(inBucket("parity"))
                .isNotEmpty()
                .map(name -> name.replace("parity/", "packs/").replace(".parity", ".pack"))
                .isEqualTo(inBucket("packs"));
    }

    private byte[] fetch(String name) throws IOException {
        return bucket.read(name, 0, MIB);
    }
}
