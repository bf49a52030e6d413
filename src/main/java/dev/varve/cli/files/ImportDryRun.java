package dev.varve.cli.files;

import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Json;
import dev.varve.cli.command.Words;
import dev.varve.control.PreviewImportRequest;
import dev.varve.namespace.inode.FileType;
import dev.varve.transfer.ImportPreview;
import dev.varve.transfer.ImportPreview.Planned;
import dev.varve.transfer.TreeSink;
import java.io.IOException;
import java.util.Locale;

/** Prints what an import would do. */
final class ImportDryRun extends ListReporter<Planned> {
    private final ImportSource source;
    private long files;
    private long folders;
    private long others;
    private long skipped;
    private long unchanged;
    private long bytes;

    ImportDryRun(Input input, Console console) throws IOException {
        super(console, "import", input.flag("--json"), "entries");
        source = new ImportSource(input, console, this);
    }

    void run(Input input, Console console) throws IOException {
        ask(input.volume(), new PreviewImportRequest(ImportCommand.request(input, source)));
        if (input.flag("--json")) {
            json().end()
                    .flag("dry_run", true)
                    .number("files", files)
                    .number("folders", folders)
                    .number("others", others)
                    .number("unchanged", unchanged)
                    .number("skipped", skipped)
                    .number("excluded", source.excluded())
                    .number("failed", console.problems())
                    .number("logical_bytes", bytes)
                    .end();
        } else {
            console.println("would import " + Words.count(files, "file", "files") + " (" + Words.size(bytes) + ") and "
                    + Words.count(folders + others, "other entry", "other entries")
                    + (skipped > 0 ? "; " + skipped + " would be skipped as unchanged" : "")
                    + (source.excluded() > 0 ? "; " + source.excluded() + " excluded" : ""));
        }
    }

    @Override
    public void upload(TreeSink sink) throws IOException {
        source.sendTo(sink);
    }

    @Override
    String line(Planned planned) {
        return Words.padRight(count(planned), 8) + planned.path();
    }

    @Override
    void write(Planned planned, Json json) throws IOException {
        json.text("action", count(planned))
                .bytes("path", planned.path().bytes())
                .text("type", planned.type().name().toLowerCase(Locale.ROOT));
    }

    /** Counts an entry, and returns the name of its action. */
    private String count(Planned planned) {
        boolean kept = planned.action() == ImportPreview.Action.KEEP;
        if (planned.type() == FileType.FILE) {
            files++;
            bytes += Math.max(0, planned.size());
            skipped += planned.action() == ImportPreview.Action.SKIP ? 1 : 0;
        } else if (planned.type() == FileType.FOLDER) {
            folders += kept ? 0 : 1;
        } else {
            others += kept ? 0 : 1;
            unchanged += kept ? 1 : 0;
        }
        return planned.action().name().toLowerCase(Locale.ROOT);
    }
}
