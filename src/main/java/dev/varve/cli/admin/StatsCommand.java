package dev.varve.cli.admin;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Json;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.Words;
import dev.varve.control.StatsRequest;
import dev.varve.engine.Verifications;
import dev.varve.engine.VolumeStats;
import dev.varve.folder.ConfigKey;
import dev.varve.mirror.BucketMirror;
import dev.varve.parity.Parity;
import java.io.IOException;
import java.util.Map;

public final class StatsCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .json()
                .flag("--prometheus", "Print the result as metrics, for a node exporter's text-file collector.")
                .notes("Savings are counted as data arrives; `varve gc` recounts them for what is left.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        input.refuseBoth("--json", "--prometheus");
        VolumeStats stats = Reporter.ask(console, "stats", input.volume(), new StatsRequest());
        if (input.flag("--json")) {
            Json json = console.jsonObject()
                    .number("files", stats.files())
                    .number("folders", stats.folders())
                    .number("logical_bytes", stats.logicalBytes())
                    .number("stored_bytes", stats.storedBytes())
                    .saved(stats.saved())
                    .number("journal_bytes", stats.journalBytes())
                    .number("index_bytes", stats.indexBytes())
                    .number("audit_bytes", stats.auditBytes())
                    .number("reserve_bytes", stats.reserveBytes())
                    .number(
                            "oldest_verification_age_seconds",
                            stats.verification().ageSeconds())
                    .number("unverified_bytes", stats.verification().unverifiedBytes())
                    .number("damaged_packs", stats.verification().damagedPacks());
            VolumeStats.Former former = stats.former();
            if (former != null) {
                json.object("former_versions")
                        .number("count", former.versions())
                        .number("logical_bytes", former.logicalBytes())
                        .number("kept_bytes", former.keptBytes())
                        .end();
            }
            VolumeStats.Unpacked unpacked = stats.unpacked();
            if (unpacked != null) {
                json.object("unpacked")
                        .number("bytes", unpacked.bytes())
                        .number("text_bytes", unpacked.textBytes())
                        .number("correction_bytes", unpacked.correctionBytes())
                        .number("saved_bytes", unpacked.savedBytes())
                        .end();
            }
            Parity.Summary parity = stats.parity();
            if (parity != null) {
                json.object("parity")
                        .number("percent", parity.percent())
                        .number("bytes", parity.bytes())
                        .number("unprotected_packs", parity.unprotectedPacks())
                        .number("unprotected_bytes", parity.unprotectedBytes())
                        .end();
            }
            BucketMirror.Status remote = stats.remote();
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
            replicas(stats, json);
            json.texts("warnings", stats.warnings()).end();
        } else if (input.flag("--prometheus")) {
            console.print(Metrics.of(input.volume().toRealPath(), stats));
        } else {
            print(stats, console);
        }
        console.warnAfterResult(stats.warnings());
    }

    private static void replicas(VolumeStats stats, Json json) throws IOException {
        json.array("replicas");
        for (VolumeStats.ReplicaAge replica : stats.replicas()) {
            json.object()
                    .text("target", replica.target())
                    .text("endpoint", replica.endpoint().isEmpty() ? null : replica.endpoint())
                    .number("age_seconds", replica.ageSeconds())
                    .end();
        }
        json.end();
        Long age = stats.stateAgeSeconds();
        if (age != null) {
            json.number("replica_state_age_seconds", age);
        }
    }

    private static void print(VolumeStats stats, Console console) throws IOException {
        long logical = stats.logicalBytes();
        console.println(Words.row("files", stats.files()));
        console.println(Words.row("folders", stats.folders()));
        console.println(Words.row("logical size", Words.size(logical)));
        String share = stats.storedBytes() < logical
                ? "  " + Words.percent(stats.storedBytes(), logical) + " of the logical size"
                : "";
        console.println(Words.row("stored size", Words.size(stats.storedBytes())) + share);
        console.println(Words.row("  journal", Words.size(stats.journalBytes())));
        console.println(Words.row("  index", Words.size(stats.indexBytes())));
        VolumeStats.Former former = stats.former();
        if (former != null) {
            console.println(Words.row("  versions", Words.size(former.keptBytes())) + "  kept only by "
                    + Words.count(former.versions(), "former version", "former versions") + ", of "
                    + Words.size(former.logicalBytes()) + " logical size");
        }
        Parity.Summary parity = stats.parity();
        if (parity != null) {
            console.println(Words.row("  parity", Words.size(parity.bytes())) + "  "
                    + ConfigKey.PARITY.print(parity.percent())
                    + (parity.unprotectedPacks() == 0
                            ? ""
                            : "; " + Words.size(parity.unprotectedBytes()) + " of packs have none"));
        }
        console.println("saved by");
        for (Map.Entry<String, Long> level : Words.levels(stats.saved()).entrySet()) {
            console.println(Words.row("  " + Words.levelName(level.getKey()), Words.size(level.getValue())));
        }
        VolumeStats.Unpacked unpacked = stats.unpacked();
        if (unpacked != null) {
            console.println(Words.row("unpacked", Words.size(unpacked.bytes())) + "  of files, into "
                    + Words.size(unpacked.textBytes()) + " of text and " + Words.size(unpacked.correctionBytes())
                    + " of corrections");
            console.println(Words.row("  saved", Words.size(unpacked.savedBytes())) + "  by sharing that text");
        }
        console.println(Words.row("audit log", Words.size(stats.auditBytes())) + "  before compression");
        console.println(Words.row("reserve", Words.size(stats.reserveBytes())) + "  set aside for a full disk");
        Verifications.Summary verification = stats.verification();
        console.println(Words.row("oldest check", Words.duration(verification.ageSeconds()))
                + "  since a pack was verified, or else written");
        console.println(Words.row("  unverified", Words.size(verification.unverifiedBytes())));
        BucketMirror.Status remote = stats.remote();
        if (remote != null) {
            console.println(Words.row("remote", remote.role()) + "  " + remote.url() + ", epoch " + remote.epoch());
            console.println(Words.row("  to upload", Words.size(remote.pendingBytes())));
            console.println(
                    Words.row("  cache", Words.size(remote.cacheBytes())) + "  of " + Words.size(remote.cacheLimit()));
        }
        Long age = stats.stateAgeSeconds();
        if (age != null) {
            console.println(Words.row("this replica", Words.duration(age)) + "  old");
        }
        for (VolumeStats.ReplicaAge replica : stats.replicas()) {
            console.println(Words.row("replica", Words.duration(replica.ageSeconds())) + "  old, "
                    + TargetOptions.shown(replica.target())
                    + (replica.endpoint().isEmpty() ? "" : " at " + replica.endpoint()));
        }
    }
}
