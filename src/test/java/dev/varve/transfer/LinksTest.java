package dev.varve.transfer;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class LinksTest {
    private final List<Problem> problems = new ArrayList<>();

    @Test
    void filesBeyondTheCapacityAreForgottenAndThatIsSaidOnce() throws IOException {
        Links<Integer> links = new Links<>(2, problems::add);
        for (int inode = 0; inode < 4; inode++) {
            links.remember(name(inode), inode);
        }
        assertThat(links.earlier(name(1))).isEqualTo(1);
        assertThat(links.earlier(name(2))).isNull();
        assertThat(problems)
                .singleElement()
                .extracting(Problem::message)
                .asString()
                .contains("VARVE_MEMORY");
    }

    @Test
    void aSenderLeavesOutOnlyContentThatTheWriterCanLinkTo() throws IOException {
        Links<Integer> sender = new Links<>(5, problems::add);
        Links<Integer> writer = new Links<>(8, problems::add);
        Random random = new Random(1);
        int leftOut = 0;
        for (int step = 0; step < 10_000; step++) {
            TreeEntry entry = name(random.nextInt(3 + step / 100));
            boolean sent = sender.earlier(entry) == null;
            boolean linked = writer.earlier(entry) != null;
            assertThat(sent || linked).as("step %d", step).isTrue();
            leftOut += sent ? 0 : 1;
            if (sent) {
                sender.remember(entry, step);
            }
            if (!linked) {
                writer.remember(entry, step);
            }
        }
        assertThat(leftOut).isPositive();
    }

    private static TreeEntry name(int inode) {
        return new TreeEntry(null, TestVolume.plainFile(), 0, new TreeEntry.Identity(1, inode, 2, 0, Instant.EPOCH));
    }
}
