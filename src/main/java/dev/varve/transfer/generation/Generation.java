package dev.varve.transfer.generation;

import dev.varve.namespace.path.VolumePath;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An entry of a folder that is being pruned.
 *
 * @param time null if it could not be told
 * @param reasons why it stays; none if it goes
 */
public record Generation(VolumePath path, @Nullable Instant time, List<String> reasons) {
    public boolean stays() {
        return !reasons.isEmpty();
    }
}
