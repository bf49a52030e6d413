package dev.varve.mirror;

import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException.Reason;
import dev.varve.check.CheckReport;
import dev.varve.check.Checker;
import dev.varve.check.Scope;
import dev.varve.namespace.path.VolumePath;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class RemoteScrubTest extends RemoteScenario {
    @Test
    void partialChecksReadTheBucketAndAFollowerKeepsItsOwnRecord() throws IOException {
        writer.put("/a", random(1, 300_000));
        sync(writer);
        TestVolume follower = attach(BucketSetup.Mode.FOLLOW);
        for (TestVolume volume : List.of(writer, follower)) {
            assertThat(volume.engine().stats().verification().unverifiedBytes()).isPositive();
            for (Scope scope : List.of(new Scope.OldestPacks(1000), new Scope.Paths(List.of(VolumePath.ROOT)))) {
                volume.assertHolds("/a", random(1, 300_000));
                long before = proxy.bytesDown.get();
                CheckReport report =
                        Checker.run(volume.engine(), scope, Checker.Mode.REPORT, TestVolume.CALLER, finding -> {});
                assertThat(report.isClean()).isTrue();
                assertThat(proxy.bytesDown.get() - before).isGreaterThan(250_000);
            }
            assertThat(volume.engine().stats().verification().unverifiedBytes()).isZero();
        }
    }

    @Test
    void closingEndsTheDownloadsOfTheJournal() throws IOException {
        writer.put("/a", random(1, 1000));
        sync(writer);
        writer.engine().endMaintenance();
        proxy.requests.clear();
        assertFails(Reason.CLOSED, writer.engine().mirror()::audit);
        assertThat(proxy.requests).isEmpty();

        writer.put("/b", random(2, 1000));
        writer.close();
        attach(BucketSetup.Mode.FOLLOW).assertHolds("/b", random(2, 1000));
    }
}
