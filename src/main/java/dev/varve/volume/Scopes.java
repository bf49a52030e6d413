package dev.varve.volume;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.check.Scope;
import dev.varve.namespace.path.VolumePath;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.TimeUnit;

/** What a check covers, from the arguments of the API. */
final class Scopes {
    private Scopes() {}

    static Scope of(Duration time) throws VarveException {
        if (time.isNegative()) {
            throw new VarveException(Reason.INVALID, "the time for a check must not be negative");
        }
        // The limit is 68 years, which keeps the deadline from overflowing.
        return new Scope.OldestPacks(Math.min(TimeUnit.MILLISECONDS.convert(time), Integer.MAX_VALUE * 1000L));
    }

    static Scope of(Collection<String> paths) throws VarveException {
        List<VolumePath> parsed = new ArrayList<>();
        for (String path : paths) {
            parsed.add(VolumePath.of(path));
        }
        return new Scope.Paths(parsed);
    }
}
