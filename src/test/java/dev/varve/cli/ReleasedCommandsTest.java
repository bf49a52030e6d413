package dev.varve.cli;

import static dev.varve.volume.TestVolume.CALLER;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.varve.FileState;
import dev.varve.Released;
import dev.varve.check.Finding;
import dev.varve.cli.command.Arguments;
import dev.varve.control.ControlServer;
import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.folder.Feature;
import dev.varve.folder.VolumeConfig;
import dev.varve.keys.Slot;
import dev.varve.namespace.audit.AuditEntry;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.BucketAddress;
import dev.varve.storage.s3.S3Server;
import dev.varve.transfer.Difference;
import dev.varve.transfer.ImportPreview;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;

/** Holds the commands, their parameters and flags, their JSON and the metrics to their listing; see {@link Released}. */
class ReleasedCommandsTest extends OnWorkbench {
    /** A row of a list of commands in a help text. */
    private static final Pattern COMMAND = Pattern.compile("(?m)^  ([a-z][a-z0-9-]*) +[A-Z]");

    /** The description of the parameter that chooses an action, up to its full stop. */
    private static final Pattern ACTIONS = Pattern.compile("(?m)^ {6}ACTION +([^.]+)");

    private static final Pattern OPTION = Pattern.compile("(?m)^ {2,6}((?:--?[A-Za-z][a-z0-9-]*(?:, )?)+)(=?)");
    private static final Pattern PARAMETER = Pattern.compile("(?m)^ {6}(\\[?)[A-Z]+(\\.\\.\\.)?]?(?: |$)");
    private static final Pattern METRIC = Pattern.compile("(?m)^(\\w+)\\{(.*)} ");
    private static final Pattern LABEL = Pattern.compile("(\\w+)=\"([^\"]*)\"");
    private static final Set<String> WITH_SUBCOMMANDS = Set.of("", "dataset");

    /** The byte 0xff in an argument. A name with it is not UTF-8, and so brings out the fields that end in _base64. */
    private static final String ODD = Arguments.decode(new byte[] {(byte) 0xff});

    private final Set<String> lines = new TreeSet<>();
    private final Set<String> takingJson = new TreeSet<>();
    private final Set<String> gaveJson = new TreeSet<>();

    @Test
    void everyReleasedCommandFlagAndFieldIsStillThere() throws IOException {
        describe("");
        runVolumeCommands();
        runOnDamage();
        runVersionCommands();
        runOnUnpacked();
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
        for (FileState state : FileState.values()) {
            lines.add("ls: value state " + state.label());
        }
        for (Slot.Kind kind : Slot.Kind.values()) {
            lines.add("key: value .keys[].kind " + kind.label());
        }
        for (Difference.Kind kind : Difference.Kind.values()) {
            lines.add("diff: value .entries[].change " + kind.name().toLowerCase(Locale.ROOT));
        }
        for (ImportPreview.Action action : ImportPreview.Action.values()) {
            lines.add(
                    "import --dry-run: value .entries[].action " + action.name().toLowerCase(Locale.ROOT));
        }

        assertThat(lines)
                .containsAll(Stream.of(Commands.values())
                        .map(command -> command.label() + ": command")
                        .toList());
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
        ACTIONS.matcher(help).results().forEach(actions -> {
            for (String action : actions.group(1).split(",\\s+|\\s+or\\s+", -1)) {
                lines.add(command + " " + action + ": command");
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
            String name = (command + " " + row.group(1)).strip();
            lines.add(name + ": command");
            describe(name);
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
        String gone = "/gone" + ODD;
        json("import", "./v ./file " + gone);
        json("import", "./v ./file /g/2026-12-19" + ODD + " --parent " + gone);
        json("import", "./v ./file /g/2026-12-20" + ODD + " --dry-run", "--dry-run");
        json("sha256", "./v /a " + gone);
        json("cp", "./v " + gone + " /copy");
        json("mv", "./v /copy /g/2026-12-20");
        json("diff", "./v /a /g");
        json("prune", "./v /g --keep-last 1");
        json("rm", "./v " + gone + " --dry-run", "--dry-run");
        json("rm", "./v " + gone);
        json("cp", "./v /a/file /a/" + ODD);
        json("retain", "./v /a --for 1d");
        json("hold", "./v /");
        json("set", "./v parity 5%");
        json("ls", "./v -R").findValues("type").forEach(type -> lines.add("ls: value type " + type.asText()));
        json("replicate", "./v ./replica");
        stats("./replica");
        json("check", "./replica --repair --from ./v");
        stats("./v");
        for (String command : List.of("log", "clock", "gc", "reindex")) {
            json(command, "./v");
        }
        assertThat(json("gc", "./v -n").get("dry_run").asBoolean()).isTrue();
    }

    /** Only a volume in trouble has findings and warnings. */
    private void runOnDamage() throws IOException {
        TestVolume.copyFolder(bench.folder.resolve("v"), bench.folder.resolve("damaged"));
        TestVolume.deleteFolder(bench.folder.resolve("damaged/parity"));
        try (Stream<Path> packs = Files.list(bench.folder.resolve("damaged/packs"))) {
            TestVolume.flipBit(packs.sorted().findFirst().orElseThrow(), 100_000);
        }
        note("check", varve("check ./damaged --json").json());
        note("check", varve("check ./damaged --repair --json").json());
        for (String command : List.of("stats", "reindex", "gc")) {
            note(command, varve(command + " ./damaged --json").json());
        }
        TestVolume.deleteFolder(bench.folder.resolve("replica"));
        note("replicate", varve("replicate ./v ./replica --json").json());
    }

    private void runVersionCommands() throws IOException {
        varve("init ./versioned --versions 1d --retain 1d").succeeded();
        varve("import ./versioned ./file /file").succeeded();
        json("restore", "./versioned /file --at 9999-01-01 --to /copy");
        varve("import ./versioned - /file --replace");
        json("versions", "./versioned /file");
        stats("./versioned");
        json("du", "./versioned /");
        json("report", "./versioned -o ./page");
    }

    private void runOnUnpacked() throws IOException {
        try (OutputStream out = new GZIPOutputStream(Files.newOutputStream(bench.folder.resolve("text.gz")))) {
            out.write(TestVolume.text(1, 300_000));
        }
        varve("init ./unpacking --unpack").succeeded();
        json("import", "./unpacking ./text.gz /text.gz");
        stats("./unpacking");
    }

    private void runCapacityCommands() throws IOException {
        String target = "./w.sketch" + ODD;
        json("du", "./v /a /" + ODD);
        json("report", "./v -o ./page" + ODD);
        json("sketch", "./v -o ./v.sketch");
        varve("init ./w").succeeded();
        json("sketch", "./w -o " + target);
        json("plan", "./v.sketch " + target + " --move /a", "--move");
        json("plan", "./v.sketch " + target + " --free 1K", "--free");
    }

    private void runSourceCommands() throws IOException {
        json("analyze", "./file");
        json("estimate", "./file");
        json("estimate", "--phase sample -o ./base ./file", "--phase sample");
        json("estimate", "--phase scan --sample ./base -o ./counts ./file", "--phase scan");
        json("estimate", "--phase merge --sample ./base ./counts", "--phase merge");
        Files.write(bench.folder.resolve("file"), TestVolume.random(2, 1000), StandardOpenOption.APPEND);
        varve("estimate --phase scan --sample ./base -o ./changed ./file").succeeded();
        note(
                "estimate --phase merge",
                varve("estimate --phase merge --sample ./base ./changed --json").json());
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
        stats("./r");
    }

    /** Notes the JSON, and each metric with its labels. */
    private void stats(String volume) throws IOException {
        json("stats", volume);
        String metrics = varve("stats " + volume + " --prometheus").succeeded().out();
        METRIC.matcher(metrics).results().forEach(metric -> {
            String name = "stats: metric " + metric.group(1);
            lines.add(name);
            LABEL.matcher(metric.group(2)).results().forEach(label -> {
                String value = label.group(1).equals("level") ? "=" + label.group(2) : "";
                lines.add(name + " label " + label.group(1) + value);
            });
        });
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
        assertThat(document.isContainerNode())
                .as("%s printed a document", command)
                .isTrue();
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
