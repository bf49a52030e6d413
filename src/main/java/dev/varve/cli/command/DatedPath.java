package dev.varve.cli.command;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.path.VolumePath;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** A path inside the volume, with a time if it was given as it appears under the mount's {@code .varve/at/DATE}. */
public record DatedPath(VolumePath path, @Nullable Instant time) {
    /** The path, for a command that works on the present alone. */
    VolumePath present() throws VarveException {
        if (time != null) {
            throw new VarveException(
                    Reason.INVALID,
                    "only ls and export take a path under .varve/at; `varve restore` with " + path + " --at " + time
                            + " brings it back");
        }
        return path;
    }
}
