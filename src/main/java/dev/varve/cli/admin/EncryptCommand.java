package dev.varve.cli.admin;

import dev.varve.check.CheckReport;
import dev.varve.cli.command.Arguments;
import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Progress;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.cli.command.Words;
import dev.varve.engine.EngineOptions;
import dev.varve.folder.VolumeFolder;
import dev.varve.namespace.inode.Caller;
import dev.varve.replica.EncryptedCopy;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

public final class EncryptCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .parameter("NEW", "A new or empty folder for the encrypted volume.")
                .notes(
                        "The new volume has the same files, settings, retention, holds, versions and audit log, and is checked before the command ends. VOLUME must not be in use, and is not changed.",
                        KeyCommand.SOURCES);
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        String target = String.valueOf(input.text("NEW"));
        if (input.bytes("NEW").length > 0 && !Arguments.isText(target)) {
            throw new UsageException("NEW: the path of a volume's folder must be valid UTF-8");
        }
        EngineOptions options = EngineOptions.of(EngineOptions.Access.READ_WRITE);
        CheckReport checked;
        try (Progress progress = new Progress(console, "encrypt")) {
            checked = EncryptedCopy.make(input.volume(), Path.of(target), options, Caller.self(), progress::show);
        }
        console.println("encrypted and verified " + Words.count(checked.files(), "file", "files") + " in "
                + VolumeFolder.shown(Path.of(target)));
        console.warnAfterResult(List.of(
                KeyCommand.WARNING,
                VolumeFolder.shown(input.volume())
                        + " is as it was, and so are its replicas; erase them once they are no longer needed"));
    }
}
