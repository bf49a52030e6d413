package dev.varve.namespace.tree;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.index.Index;
import dev.varve.namespace.ledger.FolderTotals;
import dev.varve.namespace.rules.LockBound;
import dev.varve.namespace.rules.Policy;
import dev.varve.namespace.rules.WriteOnceRules;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FolderBoundsTest {
    @Test
    void aBoundThatNoLongerFitsInMemoryCountsAsLockedUntilItIsSurveyed(@TempDir Path folder) throws IOException {
        try (TestVolume volume = new TestVolume(folder)) {
            Index index = volume.engine().index();
            FolderBounds bounds = new FolderBounds(
                    index,
                    FolderTotals.applied(index),
                    new WriteOnceRules(Policy.DEFAULT, volume.namespace().clock()));
            LockBound bound = new LockBound(5, Long.MAX_VALUE, Long.MIN_VALUE);
            for (long number = 10; number <= 10 + FolderBounds.KEPT; number++) {
                bounds.widen(number, bound);
            }
            bounds.widen(10, bound);
            assertThat(bounds.beneath(9)).isEqualTo(LockBound.NEVER);
            assertThat(bounds.beneath(10)).isEqualTo(LockBound.ALWAYS);
            assertThat(bounds.beneath(11)).isEqualTo(bound);

            bounds.finish(bounds.watch(10), LockBound.NEVER);
            assertThat(bounds.beneath(10)).isEqualTo(LockBound.NEVER);
        }
    }
}
