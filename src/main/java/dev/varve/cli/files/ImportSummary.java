package dev.varve.cli.files;

import dev.varve.cli.command.Console;
import dev.varve.cli.command.Json;
import dev.varve.cli.command.Words;
import dev.varve.control.ImportRequest;
import dev.varve.namespace.path.VolumePath;
import dev.varve.transfer.CompressedInput;
import dev.varve.transfer.Imported;
import java.io.IOException;
import java.util.Map;
import java.util.StringJoiner;

/** Tells the user what an import did. */
final class ImportSummary {
    /** Below this size, nobody cares what was saved. */
    private static final long NOTABLE_BYTES = 16 << 10;

    private ImportSummary() {}

    static void warn(ImportSource source, ImportRequest request, Imported imported, Console console) {
        String stream = source.emptyStream();
        if (stream != null && console.problems() == 0) {
            // A producer that fails at its start writes nothing, and a pipe does not tell why it ended.
            String replaced = request.replace() && imported.files() > 0 ? ", and has replaced whatever was there" : "";
            console.warn("warning: " + stream + " was empty, so " + request.path() + " is an empty file" + replaced
                    + "; check whether the command that feeds it has failed");
        }
        // What the parent already had says nothing about what is new.
        long read = imported.logicalBytes() - imported.skippedBytes();
        CompressedInput compressed = source.compressed();
        if (compressed != null
                && read >= NOTABLE_BYTES
                && imported.storedBytes() > 0.9 * read
                && compressed.streamBytes() + compressed.postgresBytes() - imported.unpackedBytes() > read / 2) {
            console.warn("note: the input is compressed, so next to nothing was saved; "
                    + (compressed.postgresBytes() > compressed.streamBytes()
                            ? "give pg_dump -Z0, and Varve will deduplicate and compress the dump, or import it with --unpack"
                            : "import it with --decompress, or gzip with --unpack, or make it without compression"));
        }
    }

    static void write(Imported imported, long excluded, Console console) throws IOException {
        Json json = console.jsonObject()
                .number("files", imported.files())
                .number("folders", imported.folders())
                .number("others", imported.others())
                .number("unchanged", imported.unchanged())
                .number("skipped", imported.skipped())
                .number("skipped_bytes", imported.skippedBytes())
                .number("excluded", excluded)
                .number("failed", console.problems())
                .number("logical_bytes", imported.logicalBytes())
                .number("stored_bytes", imported.storedBytes())
                .number("unpacked_bytes", imported.unpackedBytes())
                .saved(imported.saved())
                .text("fingerprint", imported.fingerprint());
        VolumePath parent = imported.parent();
        (parent == null ? json.text("parent", null) : json.bytes("parent", parent.bytes())).end();
    }

    static String line(Imported imported, long excluded, long failed) {
        long logical = imported.logicalBytes();
        StringBuilder line = new StringBuilder("imported ").append(Words.count(imported.files(), "file", "files"));
        if (imported.folders() + imported.others() > 0) {
            line.append(" and ")
                    .append(Words.count(imported.folders() + imported.others(), "other entry", "other entries"));
        }
        if (logical > 0) {
            StringJoiner levels = new StringJoiner(", ", " (", ")").setEmptyValue("");
            for (Map.Entry<String, Long> level : Words.levels(imported.saved()).entrySet()) {
                if (level.getValue() > 0) {
                    levels.add(Words.levelName(level.getKey()) + " " + Words.size(level.getValue()));
                }
            }
            long saved = Math.max(0, logical - imported.storedBytes());
            line.append(": " + Words.size(logical) + " stored in " + Words.size(imported.storedBytes()))
                    .append(", saved " + Words.percent(saved, logical) + levels);
        }
        if (imported.parent() != null) {
            line.append("; skipped " + Words.count(imported.skipped(), "file", "files") + " ("
                    + Words.size(imported.skippedBytes()) + ") unchanged since " + imported.parent());
        }
        line.append(imported.unpackedBytes() > 0 ? "; " + Words.size(imported.unpackedBytes()) + " unpacked" : "");
        line.append(imported.unchanged() > 0 ? "; " + imported.unchanged() + " there already" : "");
        line.append(excluded > 0 ? "; " + excluded + " excluded" : "");
        return line.append(failed > 0 ? "; " + failed + " failed" : "").toString();
    }
}
