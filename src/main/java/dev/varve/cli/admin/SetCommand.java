package dev.varve.cli.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Json;
import dev.varve.cli.command.Reporter;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.control.SetRequest;
import dev.varve.engine.Settings;
import dev.varve.folder.ConfigKey;
import dev.varve.namespace.path.Name;
import java.io.IOException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;

public final class SetCommand implements Command {
    private static final List<String> OF_LOCKING = List.of("grace", "retain", "lock-after", "lock-exclude");

    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .optionalParameter("KEY", "The setting to show or to change (default: show all).")
                .optionalParameter("VALUE", "Its new value, as `varve set VOLUME` spells it.")
                .json()
                .notes(
                        "The keys are "
                                + ConfigKey.ALL.stream().map(ConfigKey::name).collect(Collectors.joining(", "))
                                + "; with a remote also cache, sync-every, keep-deleted and timeout.",
                        "A change goes into the audit log. It applies at once, on a mounted volume too, to what is"
                                + " stored from then on; a remote's settings apply from the next opening. Stored files"
                                + " keep the protection that they have.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        String key = input.has("KEY") ? input.value("KEY", text -> text) : null;
        SetRequest.Assignment assignment =
                key != null && input.has("VALUE") ? assignment(key, input.value("VALUE", text -> text)) : null;
        SetRequest.Result result = Reporter.ask(console, "set", input.volume(), new SetRequest(assignment));
        Settings.Outcome outcome = result.outcome();
        Map<String, String> shown = key == null || outcome != null ? result.settings() : only(key, result.settings());
        if (input.flag("--json")) {
            printJson(console.jsonObject(), shown, result);
        } else if (outcome != null) {
            print(console, outcome);
        } else {
            for (Map.Entry<String, String> setting : shown.entrySet()) {
                console.println(key == null ? line(setting.getKey(), setting.getValue()) : shown(setting.getValue()));
            }
            if (key == null && !result.features().isEmpty()) {
                console.println(line("features", String.join(" ", result.features())));
            }
        }
    }

    private static SetRequest.Assignment assignment(String key, String value) {
        try {
            Settings.check(key, value);
        } catch (VarveException e) {
            throw new UsageException(String.valueOf(e.getMessage()));
        }
        return new SetRequest.Assignment(key, value);
    }

    private static Map<String, String> only(String key, Map<String, String> settings) {
        String name = key.toLowerCase(Locale.ROOT);
        String value = settings.get(name);
        if (value == null) {
            throw new UsageException(
                    Name.quote(key) + " is not an editable setting of this volume; `varve set VOLUME` lists them");
        }
        return Map.of(name, value);
    }

    private static void print(Console console, Settings.Outcome outcome) throws IOException {
        String was = outcome.previous().isEmpty() ? "empty" : shown(outcome.previous());
        console.println(
                line(outcome.key(), outcome.value()) + (outcome.changed() ? " (was " + was + ")" : " (unchanged)"));
        if (!outcome.inEffect()) {
            console.println("it applies from the next time that the volume is opened or mounted");
        } else if (outcome.changed() && OF_LOCKING.contains(outcome.key())) {
            console.println("it applies to files stored from now on; the others keep the protection that they have");
        }
        if (outcome.changed() && outcome.key().equals(ConfigKey.PARITY.name())) {
            console.println(
                    outcome.value().equals("off")
                            ? "new packs get no parity; the others keep what they have"
                            : "new packs get it at once; `varve check --repair` writes what the others lack");
        }
        if (outcome.changed()
                && outcome.key().equals(ConfigKey.VERSIONS.name())
                && outcome.turnedOn().isEmpty()) {
            console.println("what was stored under a longer span keeps that; `varve rm --versions` frees it sooner");
        }
        for (String feature : outcome.turnedOn()) {
            console.println("the feature " + feature + " is on for good; a release that lacks it refuses the volume");
        }
    }

    private static void printJson(Json json, Map<String, String> settings, SetRequest.Result result)
            throws IOException {
        json.object("settings");
        for (Map.Entry<String, String> setting : settings.entrySet()) {
            json.text(setting.getKey(), setting.getValue());
        }
        json.end().texts("features", result.features());
        Settings.Outcome outcome = result.outcome();
        if (outcome != null) {
            json.text("key", outcome.key())
                    .text("value", outcome.value())
                    .text("previous", outcome.previous())
                    .flag("changed", outcome.changed())
                    .flag("in_effect", outcome.inEffect());
        }
        json.end();
    }

    private static String line(String key, String value) {
        return (key + " = " + shown(value)).strip();
    }

    private static String shown(String value) {
        return Name.display(value.getBytes(UTF_8));
    }
}
