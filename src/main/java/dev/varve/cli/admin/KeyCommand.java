package dev.varve.cli.admin;

import static java.util.Objects.requireNonNull;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Json;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.cli.command.Words;
import dev.varve.control.KeyRequest;
import dev.varve.engine.Keys;
import dev.varve.folder.VolumeFolder;
import dev.varve.keys.AmbientKeys;
import dev.varve.keys.KeySource;
import dev.varve.keys.Secret;
import dev.varve.keys.Slot;
import dev.varve.libc.HostPaths;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

public final class KeyCommand implements Command {
    static final String SOURCES = "The key of an encrypted volume comes from VARVE_KEY_FILE, VARVE_PASSPHRASE or"
            + " VARVE_PASSPHRASE_COMMAND, or else is asked for on the terminal. A mounted volume needs none.";

    static final String WARNING = "if the key is lost, everything in this volume is lost, and nobody can recover it;"
            + " `varve key export` prints a recovery key to keep on paper";

    @Override
    public void describe(Syntax syntax) {
        syntax.action("ACTION", "list", "add", "remove", "rotate", "export")
                .volume()
                .optionalParameter("NUMBER", "With remove: the key's number, as list shows it.")
                .option("--key-file", "FILE", "With add: the file that is to be a key.")
                .json()
                .notes(
                        "list VOLUME%n    Show the keys that open the volume.",
                        "add VOLUME%n    Add a key: --key-file, VARVE_NEW_KEY_FILE, VARVE_NEW_PASSPHRASE,%n    VARVE_NEW_PASSPHRASE_COMMAND, or a passphrase that is asked for.",
                        "remove VOLUME NUMBER%n    Remove a key, unless it is the last.",
                        "rotate VOLUME%n    Encrypt new data under a new data key. `varve gc` rewrites the rest.",
                        "export VOLUME%n    Add a recovery key and print it. It serves as a passphrase.",
                        SOURCES);
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        String action = String.valueOf(input.text("ACTION"));
        if (!action.equals("remove")) {
            input.refuse(List.of("NUMBER"), "goes only with remove; a key is never given as an argument");
        }
        if (!action.equals("add")) {
            input.refuse(
                    List.of("--key-file"), "goes only with add; VARVE_KEY_FILE names the key that opens the volume");
        }
        String recovery = action.equals("export") ? Secret.newRecoveryKey() : null;
        KeyRequest.Edit edit = switch (action) {
            case "list" -> null;
            case "add" -> new KeyRequest.Add(Slot.of(newSecret(input), Instant.now()));
            case "export" -> new KeyRequest.Add(Slot.of(Secret.ofRecoveryKey(requireNonNull(recovery)), Instant.now()));
            case "remove" -> new KeyRequest.Remove(number(input));
            case "rotate" -> new KeyRequest.Rotate();
            default -> throw new UsageException("unknown action '" + action + "'; see `varve key --help`");
        };
        Keys.Overview keys = Reporter.ask(console, "key", input.volume(), new KeyRequest(edit));
        int newest = keys.slots().get(keys.slots().size() - 1).number();
        if (input.flag("--json")) {
            printJson(console.jsonObject(), keys, recovery);
        } else if (recovery != null) {
            console.println(recovery);
            console.warnAfterResult(List.of("that is key " + newest
                    + "; write it down, and keep it apart from the volume. It is not shown again"));
        } else if (edit instanceof KeyRequest.Add) {
            console.println("added key " + newest);
        } else if (edit instanceof KeyRequest.Remove removed) {
            console.println("removed key " + removed.number()
                    + "; if somebody else may have had it, run `varve key rotate` too");
        } else if (edit != null) {
            console.println("data key " + keys.generation()
                    + " encrypts what is stored from now on; `varve gc` rewrites the rest");
        } else {
            print(console, keys);
        }
    }

    private static Secret newSecret(Input input) throws IOException {
        Keys.checkEncrypted(input.volume(), VolumeFolder.read(input.volume()));
        return input.has("--key-file")
                ? Secret.ofKeyFile(HostPaths.toPath(input.bytes("--key-file")))
                : AmbientKeys.additional().secret(KeySource.Purpose.CHOOSE, VolumeFolder.shown(input.volume()));
    }

    private static int number(Input input) {
        String text = input.text("NUMBER");
        if (text == null || !text.matches("[0-9]{1,9}")) {
            throw new UsageException("remove needs the key's number, as `varve key list` shows it");
        }
        return Integer.parseInt(text);
    }

    private static void print(Console console, Keys.Overview keys) throws IOException {
        for (Keys.Entry slot : keys.slots()) {
            console.println(Words.padLeft(Integer.toString(slot.number()), 3) + "  " + Words.padRight(slot.kind(), 14)
                    + Words.time(slot.created()) + (slot.inUse() ? "  (opened with this one)" : ""));
        }
        console.println("data key " + keys.generation()
                + (keys.oldPacks() == 0
                        ? ""
                        : "; `varve gc` has " + Words.count(keys.oldPacks(), "pack", "packs")
                                + " under older ones to rewrite"));
    }

    private static void printJson(Json json, Keys.Overview keys, @Nullable String recovery) throws IOException {
        json.array("keys");
        for (Keys.Entry slot : keys.slots()) {
            json.object()
                    .number("number", slot.number())
                    .text("kind", slot.kind())
                    .text("created", slot.created())
                    .flag("in_use", slot.inUse())
                    .end();
        }
        json.end().number("data_key", keys.generation()).number("old_packs", keys.oldPacks());
        (recovery == null ? json : json.text("recovery_key", recovery)).end();
    }
}
