package dev.varve.mirror;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.storage.BucketAddress;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class SyncWatchTest {
    @Test
    void aSyncIsOverdueAfterTwoPeriodsAndATimeOutUntilOneFinishes() throws IOException {
        AtomicLong nanos = new AtomicLong();
        SyncWatch watch =
                new SyncWatch(RemoteSettings.of(new BucketAddress("s3://bucket", "", ""), 1 << 30), nanos::get);
        nanos.set(SECONDS.toNanos(90));
        assertThat(watch.warning()).isNull();
        nanos.set(SECONDS.toNanos(91));
        assertThat(watch.warning()).contains("overdue").contains("91 s");
        watch.reset();
        assertThat(watch.warning()).isNull();
    }
}
