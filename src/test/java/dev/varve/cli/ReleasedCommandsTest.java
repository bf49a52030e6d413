package dev.varve.cli;

import static dev.varve.volume.TestVolume.CALLER;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.varve.Released;
import dev.varve.check.Finding;
import dev.varve.control.ControlServer;
import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.folder.Feature;
import dev.varve.folder.VolumeConfig;
import dev.varve.namespace.audit.AuditEntry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.BucketAddress;
import dev.varve.storage.s3.S3Server;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Holds the commands, their parameters and flags, and their JSON to their listing; see {@link Released}. */
class ReleasedCommandsTest extends OnWorkbench {
    /** A row of a list of commands in a help text, or an action with its parameters. */
    private static final Pattern COMMAND =
            Pattern.compile("(?m)^(?:  ([a-z][a-z-]*) +[A-Z]|([a-z-]+) (?:VOLUME|s3://))");

    private static final Pattern OPTION = Pattern.compile("(?m)^ {2,6}((?:--?[A-Za-z][a-z-]*(?:, )?)+)(=?)");
    private static final Pattern PARAMETER = Pattern.compile("(?m)^ {6}(\\[?)[A-Z]+(\\.\\.\\.)?]?(?: |$)");
    private static final Set<String> WITH_SUBCOMMANDS = Set.of("", "dataset", "remote");

    private final Set<String> lines = new TreeSet<>();
    private final Set<String> takingJson = new TreeSet<>();
    private final Set<String> gaveJson = new TreeSet<>();

    @Test
    void everyReleasedCommandFlagAndFieldIsStillThere() throws IOException {
        describe("");
        runVolumeCommands();
        runVersionCommands();
        runCapacityCommands();
        runSourceCommands();
        runRemoteCommands();
        runKeyCommands();
        for (Finding.Kind kind : Finding.Kind.values()) {
            lines.add("check: value .findings[].kind " + kind.label());
        }
        for (AuditEntry.Action action : AuditEntry.Action.values()) {
            lines.add("log: value .entries[].action " + action.label());
        }

        assertThat(gaveJson).as("the commands whose JSON this test looks at").containsAll(takingJson);
        Released.assertKept("commands.txt", lines);
    }

    private void describe(String command) {
        String help = varve(command + " --help").succeeded().out();
        OPTION.matcher(help).results().forEach(option -> {
            for (String name : option.group(1).split(", ", -1)) {
                lines.add(command + ": flag " + name + option.group(2));
                if (name.equals("--json")) {
                    takingJson.add(command);
                }
            }
        });
        if (!WITH_SUBCOMMANDS.contains(command)) {
            Matcher parameter = PARAMETER.matcher(help);
            for (int place = 1; parameter.find(); place++) {
                String kind = (parameter.group(1).isEmpty() ? "" : " optional")
                        + (parameter.group(2) == null ? "" : " repeated");
                lines.add(command + ": parameter " + place + kind);
                // A line that gives a parameter still works once that has become optional.
                lines.add(command + ": parameter " + place + kind.replace(" optional", ""));
            }
            return;
        }
        COMMAND.matcher(help).results().forEach(row -> {
            String name = (command + " " + (row.group(1) != null ? row.group(1) : row.group(2))).strip();
            lines.add(name + ": command");
            // An action has no help of its own.
            if (row.group(1) != null) {
                describe(name);
            }
        });
    }

    private void runVolumeCommands() throws IOException {
        bench.init(false);
        try (Engine volume =
                Engine.open(bench.folder.resolve("v"), EngineOptions.of(EngineOptions.Access.READ_WRITE))) {
            byte[] odd = {'/', (byte) 0xff};
            for (FileType type : FileType.values()) {
                VolumePath path = VolumePath.of(odd).child(Name.of(new byte[] {(byte) (0xf0 | type.bits() >> 12)}));
                volume.namespace().names().createFolders(path.parent(), CALLER);
                volume.namespace()
                        .names()
                        .create(path, type, 0600, 1, type == FileType.SYMLINK ? odd : new byte[0], CALLER);
            }
        }
        Files.write(bench.folder.resolve("file"), TestVolume.random(1, 300_000));
        json("import", "./v ./file /a/file");
        json("import", "./v ./file /gone");
        json("import", "./v ./file /g/2026-12-19 --parent /gone");
        json("import", "./v ./file /g/2026-12-20 --dry-run", "--dry-run");
        json("sha256", "./v /a");
        json("cp", "./v /gone /copy");
        json("mv", "./v /copy /g/2026-12-20");
        json("diff", "./v /a /g");
        json("prune", "./v /g --keep-last 1");
        json("rm", "./v /gone --dry-run", "--dry-run");
        json("rm", "./v /gone");
        json("retain", "./v /a --for 1d");
        json("hold", "./v /");
        json("set", "./v parity 5%");
        json("ls", "./v -R").findValues("type").forEach(type -> lines.add("ls: value type " + type.asText()));
        json("replicate", "./v ./replica");
        json("stats", "./replica");
        json("check", "./replica --repair --from ./v");
        for (String command : List.of("stats", "log", "clock", "gc", "reindex")) {
            json(command, "./v");
        }
        TestVolume.copyFolder(bench.folder.resolve("v"), bench.folder.resolve("damaged"));
        TestVolume.deleteFolder(bench.folder.resolve("damaged/parity"));
        try (Stream<Path> packs = Files.list(bench.folder.resolve("damaged/packs"))) {
            TestVolume.flipBit(packs.findFirst().orElseThrow(), 100_000);
        }
        note("check", varve("check ./damaged --json").json());
    }

    private void runVersionCommands() throws IOException {
        varve("init ./versioned --versions 1d --retain 1d").succeeded();
        varve("import ./versioned ./file /file").succeeded();
        json("restore", "./versioned /file --at 9999-01-01 --to /copy");
        varve("import ./versioned - /file --replace");
        json("versions", "./versioned /file");
        json("stats", "./versioned");
        json("du", "./versioned /");
    }

    private void runCapacityCommands() throws IOException {
        json("du", "./v /a");
        json("report", "./v -o ./page");
        json("sketch", "./v -o ./v.sketch");
        varve("init ./w").succeeded();
        varve("sketch ./w -o ./w.sketch").succeeded();
        json("plan", "./v.sketch ./w.sketch --move /a", "--move");
        json("plan", "./v.sketch ./w.sketch --free 1K", "--free");
    }

    private void runSourceCommands() throws IOException {
        json("analyze", "./file");
        json("estimate", "./file");
        json("estimate", "--phase sample -o ./base ./file", "--phase sample");
        json("estimate", "--phase scan --sample ./base -o ./counts ./file", "--phase scan");
        json("estimate", "--phase merge --sample ./base ./counts", "--phase merge");
        varve("dataset populate preset:kernels ./tree --files 5").succeeded();
        json("dataset stats", "./tree");
        json("dataset compare", "preset:kernels ./tree");
    }

    /** Through an owner, a command needs no key. */
    private void runKeyCommands() throws IOException {
        VolumeConfig config = VolumeConfig.defaults().withFeatures(Set.of(Feature.ENCRYPT));
        try (TestVolume volume = new TestVolume(bench.folder.resolve("e"), config);
                ControlServer server = ControlServer.start(volume.engine())) {
            json("key", "export ./e");
        }
    }

    private void runRemoteCommands() throws IOException {
        BucketAddress address = S3Server.newAddress(S3Server.PORT);
        varve("init ./r --remote " + address.url() + " --endpoint " + address.endpoint() + " --region "
                        + address.region())
                .succeeded();
        BucketAddress second = S3Server.newAddress(S3Server.PORT);
        json("replicate", "./r " + second.url() + " --endpoint " + second.endpoint());
        json("stats", "./r");
    }

    /** {@code variant} tells a command's documents apart, if it has several. */
    private JsonNode json(String command, String arguments, String... variant) throws IOException {
        JsonNode document =
                varve(command + " " + arguments + " --json").succeeded().json();
        gaveJson.add(command);
        note((command + " " + String.join("", variant)).strip(), document);
        return document;
    }

    private void note(String command, JsonNode document) {
        gaveJson.add(command);
        note(command, "", document);
    }

    private void note(String command, String path, JsonNode node) {
        if (!node.isNull()) {
            String type = node.getNodeType().name().toLowerCase(Locale.ROOT);
            lines.add(command + ": json " + (path.isEmpty() ? "." : path) + " " + type);
        }
        if (node.isArray()) {
            node.forEach(element -> note(command, path + "[]", element));
        }
        node.properties().forEach(field -> note(command, path + "." + field.getKey(), field.getValue()));
    }

    private Outcome varve(String line) {
        return bench.varve(line.strip().split(" ", -1));
    }
}
