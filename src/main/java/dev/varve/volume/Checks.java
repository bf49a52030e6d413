package dev.varve.volume;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.check.Checker;
import dev.varve.check.Scope;
import dev.varve.control.CheckRequest;
import dev.varve.control.Session;
import dev.varve.control.SessionClient;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Runs checks and repairs, and works out what they cover from the arguments of the API. */
final class Checks {
    static final Scope EVERYTHING = new Scope.Everything();

    private Checks() {}

    static CheckResult check(Session session, Scope scope, Consumer<? super Damage> listener) throws IOException {
        return run(session, new CheckRequest(scope, Checker.Mode.REPORT), listener);
    }

    static CheckResult repair(Session session, Scope scope, Consumer<? super Damage> listener) throws IOException {
        return run(session, new CheckRequest(scope, Checker.Mode.REPAIR), listener);
    }

    static Scope scope(Duration time) throws VarveException {
        if (time.isNegative()) {
            throw new VarveException(Reason.INVALID, "the time for a check must not be negative");
        }
        // The limit is 68 years, which keeps the deadline from overflowing.
        return new Scope.OldestPacks(Math.min(TimeUnit.MILLISECONDS.convert(time), Integer.MAX_VALUE * 1000L));
    }

    static Scope scope(Collection<String> paths) throws VarveException {
        List<VolumePath> parsed = new ArrayList<>();
        for (String path : paths) {
            parsed.add(VolumePath.of(path));
        }
        return new Scope.Paths(parsed);
    }

    private static CheckResult run(Session session, CheckRequest request, Consumer<? super Damage> listener)
            throws IOException {
        return new CheckResult(session.call(request, new SessionClient<>(Damage.to(listener))));
    }
}
