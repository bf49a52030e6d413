package dev.varve.mirror;

import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException.Reason;
import dev.varve.check.Checker;
import dev.varve.check.Finding;
import dev.varve.engine.Remotes;
import dev.varve.index.Counter;
import dev.varve.index.Table;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.storage.s3.FlakyProxy;
import dev.varve.storage.s3.S3Server;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An outage fails what needs the bucket, is never taken for damage, and leaves nothing behind when it is over. */
class OutageTest extends RemoteScenario {
    private final byte[] content = random(1, 2 * MIB);

    @BeforeEach
    void storeAndEvict() throws IOException {
        writer.put("/a", content);
        writer.close();
        TestVolume.deleteFolder(writer.folder.resolve("bucket/cache"));
        writer.open();
    }

    @Test
    void anOpenFileCanBeReadAgainAfterwards() throws Exception {
        try (OpenFile file = writer.open("/a", false)) {
            byte[] into = new byte[1000];
            proxy.spoil(request -> FlakyProxy.Fault.BUSY);
            assertFails(Reason.UNAVAILABLE, () -> file.read(0, into, 0, into.length));
            mend();
            file.read(0, into, 0, into.length);
            assertThat(into).isEqualTo(Arrays.copyOf(content, 1000));
        }
    }

    @Test
    void aWriterStoresNoDuplicateAndGoesOnAfterwards() throws Exception {
        long segments = writer.engine().index().count(Counter.LAST_SEGMENT);
        proxy.spoil(request -> FlakyProxy.Fault.DROP);
        assertFails(Reason.UNAVAILABLE, () -> writer.put("/b", content));
        mend();
        writer.put("/b", content);
        assertThat(writer.engine().index().count(Counter.LAST_SEGMENT)).isEqualTo(segments);
        writer.assertClean();
    }

    @Test
    void newDataIsTakenUntilHalfTheCacheIsWaiting() throws Exception {
        proxy.spoil(request -> FlakyProxy.Fault.DROP);
        writer.put("/b", random(2, MIB));
        writer.namespace().sync();
        assertFails(Reason.UNAVAILABLE, () -> writer.put("/c", random(3, 32 * MIB)));
        assertThat(writer.engine().stats().warnings())
                .singleElement()
                .asString()
                .startsWith("cannot reach");
        mend();
        writer.put("/c", random(3, 3 * MIB));
        sync(writer);
        attach(BucketSetup.Mode.FOLLOW).assertHolds("/b", random(2, MIB));
    }

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2, 4, 7})
    void repairWithdrawsNothingWheneverTheOutageBegins(int requestsBefore) throws Exception {
        AtomicInteger left = new AtomicInteger(requestsBefore);
        proxy.spoil(request -> request.endsWith(".pack") && left.getAndDecrement() <= 0
                ? FlakyProxy.Fault.DROP
                : FlakyProxy.Fault.NONE);
        List<Finding> findings = new ArrayList<>();
        assertFails(
                Reason.UNAVAILABLE,
                () -> Checker.run(writer.engine(), Checker.Mode.REPAIR, TestVolume.CALLER, findings::add));
        assertThat(findings).isEmpty();
        assertThat(writer.engine().index().scan(Table.WITHDRAWN.prefix(), null, 1))
                .isEmpty();
        mend();
        writer.assertHolds("/a", content);
    }

    @Test
    void collectingAndReindexingStopAndSucceedLater() throws Exception {
        proxy.spoil(request -> FlakyProxy.Fault.DROP);
        assertFails(Reason.UNAVAILABLE, writer::gc);
        assertFails(Reason.UNAVAILABLE, writer::reindex);
        proxy.mend();
        writer.open();
        writer.assertHolds("/a", content);
        writer.assertClean();
    }

    @Test
    void aMistypedPrefixIsNoDamage() throws IOException {
        writer.close();
        RemoteSettings.of(S3Server.newAddress(proxy.port()), CACHE).write(writer.folder);
        assertFails(Reason.UNAVAILABLE, writer::open);
        assertFails(Reason.UNAVAILABLE, writer::reindex);
    }

    @Test
    void anAttachThatFailsLeavesNoFolder() {
        proxy.spoil(request -> request.endsWith(".pack") ? FlakyProxy.Fault.DROP : FlakyProxy.Fault.NONE);
        assertFails(
                Reason.UNAVAILABLE,
                () -> Remotes.attach(root.resolve("new"), settings, BucketSetup.Mode.FOLLOW, OPTIONS));
        assertThat(root.resolve("new")).doesNotExist();
    }
}
