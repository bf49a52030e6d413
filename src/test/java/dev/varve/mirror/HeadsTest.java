package dev.varve.mirror;

import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.volume.TestVolume;
import java.io.IOException;
import org.junit.jupiter.api.Test;

/** In a bucket with versions, each head that was pruned leaves a delete marker, which a listing has to pass. */
class HeadsTest extends RemoteScenario {
    @Test
    void listingsBeginAfterTheHeadsThatArePrunedEvenInANewProcess() throws IOException {
        TestVolume follower = attach(BucketSetup.Mode.FOLLOW);
        for (int file = 0; file < 24; file++) {
            writer.put("/" + file, random(file, 10));
            sync(writer);
        }
        sync(follower);
        proxy.requests.clear();
        writer.close();
        follower.close();
        writer.open();
        follower.open();
        writer.put("/last", random(0, 10));
        sync(writer);
        sync(follower);
        assertThat(has(follower, "/last")).isTrue();
        assertThat(proxy.requests)
                .filteredOn(request -> request.matches("GET .*prefix=[^&]*heads.*"))
                .isNotEmpty()
                .allSatisfy(request -> assertThat(Long.parseLong(
                                request.replaceFirst(".*start-after=[^&]*-(\\p{XDigit}{16}).*", "$1"), 16))
                        .isGreaterThan(4));
        assertThat(inBucket("heads")).hasSize(3);
    }

    @Test
    void headsBeforeTheStartAreFoundOnceThereAreNoOthers() throws IOException {
        Heads heads = new Heads(bucket, settings.address());
        Heads.Listing before = heads.list();
        bucket.put(Heads.headName(1, 100), new byte[1]);
        byte[] head = bucket.read(before.newestHead(), 0, 10_000);
        for (String name : before.heads()) {
            bucket.delete(name);
        }
        assertThat(heads.list().heads()).containsExactly(Heads.headName(1, 100));
        bucket.delete(Heads.headName(1, 100));
        bucket.put(before.newestHead(), head);
        assertThat(heads.list().newestHead()).isEqualTo(before.newestHead());
    }
}
