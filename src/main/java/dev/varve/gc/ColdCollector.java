package dev.varve.gc;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.engine.Engine;
import dev.varve.namespace.path.Name;
import dev.varve.storage.Gauge;
import dev.varve.storage.SlowCompressor;
import java.io.IOException;
import java.time.Instant;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Collects and recompresses. That may take days, so a collection ends early when other maintenance is waiting, and
 * another then takes the work up.
 */
public final class ColdCollector {
    private ColdCollector() {}

    /** The level in {@code zstd:LEVEL}. */
    public static int parseLevel(String text) throws VarveException {
        Matcher parts =
                Pattern.compile("zstd *: *([0-9]{1,2})").matcher(text.strip().toLowerCase(Locale.ROOT));
        int level = parts.matches() ? Integer.parseInt(parts.group(1)) : 0;
        if (level < 1 || level > SlowCompressor.MAX_LEVEL) {
            throw new VarveException(
                    Reason.INVALID,
                    Name.quote(text) + " is not a level: write zstd:1 to zstd:" + SlowCompressor.MAX_LEVEL);
        }
        return level;
    }

    /** Like {@link Collector#run}, and brings the packs that are at least {@code ageMillis} old to a level. */
    public static GcReport run(
            Engine engine, boolean dryRun, int level, long ageMillis, Collector.Phases phases, Gauge gauge)
            throws IOException {
        Instant writtenBy = ageMillis == 0 ? null : engine.time().now().minusMillis(ageMillis);
        Recompression work = new Recompression(level, writtenBy, gauge);
        GcReport report = Collector.run(engine, dryRun, Collector.THOROUGH, phases, work);
        // What dissolving has written is new, and so lay beyond that collection's horizon.
        boolean hasWritten = !dryRun && writtenBy == null && report.dissolvedBases() > 0;
        if (hasWritten) {
            work.removeLimit();
        }
        for (boolean more = hasWritten || work.isPaused(); more; more = work.isPaused()) {
            report = report.then(Collector.run(engine, dryRun, Collector.THOROUGH, phases, work));
        }
        return report;
    }
}
