package dev.varve.cli.admin;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Exit;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.Words;
import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.engine.VolumeStats;
import java.io.IOException;

public final class ReindexCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .json()
                .notes(
                        "The volume must not be mounted or otherwise in use. A lost or damaged config file is restored too. The exit code is 3 if journal records turn out to be lost.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        VolumeStats stats;

        try (Engine engine = Engine.reindex(input.volume(), EngineOptions.of(EngineOptions.Access.READ_WRITE))) {
            engine.committer().flush(false);
            stats = engine.stats();
            if (engine.loss() != null) {
                console.fail(Exit.DAMAGE);
            }
        }
        if (input.flag("--json")) {
            console.jsonObject()
                    .number("files", stats.files())
                    .number("folders", stats.folders())
                    .number("index_bytes", stats.indexBytes())
                    .texts("warnings", stats.warnings())
                    .end();
        } else {
            console.println("rebuilt the index: " + Words.count(stats.files(), "file", "files") + " in "
                    + Words.count(stats.folders() + 1, "folder", "folders"));
        }
        console.warnAfterResult(stats.warnings());
    }
}
