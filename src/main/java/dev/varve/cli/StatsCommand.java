package dev.varve.cli;

import dev.varve.control.Request;
import dev.varve.control.StatsRequest;
import dev.varve.volume.engine.Mirror;
import dev.varve.volume.engine.VolumeStats;
import java.io.IOException;
import java.util.Map;

final class StatsCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .json()
                .flag("--prometheus", "Print the result as metrics, for a node exporter's text-file collector.")
                .notes("Savings are counted as data arrives; `varve gc` recounts them for what is left.");
    }

    @Override
    public int run(Input input, Console console) throws IOException {
        if (input.flag("--json") && input.flag("--prometheus")) {
            throw new UsageException("--json and --prometheus exclude each other");
        }
        VolumeStats stats = new Reporter<Request.None>(console, "stats").ask(input.volume(), new StatsRequest());
        if (input.flag("--json")) {
            Json json = new Json(console)
                    .object()
                    .number("files", stats.files())
                    .number("folders", stats.folders())
                    .number("logical_bytes", stats.logicalBytes())
                    .number("stored_bytes", stats.storedBytes())
                    .saved(stats.saved())
                    .number("journal_bytes", stats.journalBytes())
                    .number("index_bytes", stats.indexBytes())
                    .number("audit_bytes", stats.auditBytes())
                    .number("reserve_bytes", stats.reserveBytes());
            Mirror.Status remote = stats.remote();
            if (remote != null) {
                json.object("remote")
                        .text("url", remote.url())
                        .text("role", remote.role())
                        .number("epoch", remote.epoch())
                        .number("pending_bytes", remote.pendingBytes())
                        .flag("synced", remote.synced())
                        .number("cache_bytes", remote.cacheBytes())
                        .number("cache_limit_bytes", remote.cacheLimit())
                        .end();
            }
            json.texts("warnings", stats.warnings()).end();
        } else if (input.flag("--prometheus")) {
            console.print(Metrics.of(input.volume().toRealPath(), stats));
        } else {
            print(stats, console);
        }
        console.flush();
        stats.warnings().forEach(console::warn);
        return Exit.DONE;
    }

    private static void print(VolumeStats stats, Console console) throws IOException {
        long logical = stats.logicalBytes();
        console.println(row("files", Long.toString(stats.files())));
        console.println(row("folders", Long.toString(stats.folders())));
        console.println(row("logical size", Words.size(logical)));
        String share = stats.storedBytes() < logical
                ? "  " + Words.percent(stats.storedBytes(), logical) + " of the logical size"
                : "";
        console.println(row("stored size", Words.size(stats.storedBytes())) + share);
        console.println(row("  journal", Words.size(stats.journalBytes())));
        console.println(row("  index", Words.size(stats.indexBytes())));
        console.println("saved by");
        for (Map.Entry<String, Long> level : Words.levels(stats.saved()).entrySet()) {
            console.println(row("  " + level.getKey(), Words.size(level.getValue())));
        }
        console.println(row("audit log", Words.size(stats.auditBytes())) + "  before compression");
        console.println(row("reserve", Words.size(stats.reserveBytes())) + "  set aside for a full disk");
        Mirror.Status remote = stats.remote();
        if (remote != null) {
            console.println(row("remote", remote.role()) + "  " + remote.url() + ", epoch " + remote.epoch());
            console.println(row("  to upload", Words.size(remote.pendingBytes())));
            console.println(
                    row("  cache", Words.size(remote.cacheBytes())) + "  of " + Words.size(remote.cacheLimit()));
        }
    }

    private static String row(String label, String value) {
        return Words.padRight(label, 14) + Words.padLeft(value, 11);
    }
}
