package dev.varve.format;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.check.Checker;
import dev.varve.engine.VolumeStats;
import dev.varve.folder.ConfigKey;
import dev.varve.folder.VolumeConfig;
import dev.varve.index.Table;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.history.Ending;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Moment;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.ledger.Totals;
import dev.varve.namespace.rules.Policy;
import dev.varve.namespace.tree.Walk;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.DigestUtils;

/**
 * All that can be read from a volume, as lines of ASCII. Released manifests are in this form, so it cannot change.
 * it-tests/read-volume.py prints the same {@code entry}, {@code audit} and {@code at} lines.
 */
public final class Manifest {
    private Manifest() {}

    public static List<String> of(TestVolume volume) throws IOException {
        List<String> lines = new ArrayList<>(entries(volume));
        Namespace namespace = volume.namespace();
        for (Node node : nodes(volume, volume.node("/"))) {
            lines.add(line(
                    "state",
                    escape(node.path().bytes()),
                    namespace.state(namespace.stat(node)).label()));
        }
        namespace
                .audit()
                .forEach(entry -> lines.add(line(
                        "audit",
                        entry.number(),
                        entry.action().label(),
                        entry.time().toEpochMilli(),
                        Integer.toUnsignedString(entry.uid()),
                        escape(entry.path().bytes()),
                        entry.fingerprint() == null ? "-" : entry.fingerprint(),
                        escape(entry.detail().getBytes(UTF_8)))));
        lines.add(line(
                "audit",
                "head",
                namespace.audit().head().entries(),
                namespace.audit().head().hash()));

        lines.addAll(history(volume));
        VolumeConfig config = volume.engine().config();
        Policy policy = config.policy();
        lines.add(line(
                "config",
                config.id(),
                config.alignment(),
                config.text(ConfigKey.COMPRESSION),
                config.deviations(),
                config.get(ConfigKey.GENERALIZED),
                config.get(ConfigKey.VERIFY_SHARED),
                config.get(ConfigKey.AUTO_GC)));
        lines.add(line(
                "policy",
                policy.grace(),
                policy.retain(),
                policy.lockAfter(),
                escape(String.join("/", policy.lockExclude()).getBytes(UTF_8))));
        VolumeStats stats = volume.engine().stats();
        VolumeStats.Saved saved = stats.saved();
        lines.add(line("totals", stats.files(), stats.folders(), stats.logicalBytes(), stats.auditBytes()));
        lines.add(line(
                "saved",
                saved.object(),
                saved.segment(),
                saved.block(),
                saved.deviation(),
                saved.zero(),
                saved.compression()));
        Totals beneath = namespace.holdings().totals(volume.node("/"));
        lines.add(line("sketch", beneath.entries(), beneath.bytes(), beneath.dataBytes(), beneath.linked()));
        volume.check(Checker.Mode.REPORT).stream()
                .map(finding -> line("finding", finding.kind().label()))
                .distinct()
                .forEach(lines::add);
        return lines;
    }

    /** One line for each entry. It reads every byte of every file. */
    static List<String> entries(TestVolume volume) throws IOException {
        return entries(volume, volume.node("/"));
    }

    /** The entries as they stood just before each moment at which a version or a name ended. */
    private static List<String> history(TestVolume volume) throws IOException {
        Set<Long> moments = new TreeSet<>();
        for (Table table : List.of(Table.FORMER_INODE, Table.FORMER_ENTRY)) {
            volume.engine()
                    .index()
                    .forEach(table.prefix(), row -> moments.add(Ending.of(row).moment() - 1));
        }
        List<String> lines = new ArrayList<>();
        for (long moment : moments) {
            Node root = volume.namespace().versions().root(Moment.toInstant(moment));
            entries(volume, root).forEach(entry -> lines.add(line("at", moment, entry)));
        }
        return lines;
    }

    private static List<String> entries(TestVolume volume, Node root) throws IOException {
        List<String> lines = new ArrayList<>();
        for (Node node : nodes(volume, root)) {
            Inode inode = volume.namespace().stat(node);
            String content = switch (inode.type()) {
                case FILE ->
                    line(
                            inode.size(),
                            inode.dataBytes(),
                            sha256(volume, node, inode.size()),
                            volume.namespace().fingerprint(node));
                case SYMLINK -> escape(inode.target());
                default -> Long.toUnsignedString(inode.device());
            };
            StringBuilder xattrs = new StringBuilder();
            volume.namespace()
                    .attributes()
                    .metadata(inode)
                    .xattrs()
                    .forEach((name, value) -> xattrs.append(' ')
                            .append(escape(name.bytes()))
                            .append('=')
                            .append(HexFormat.of().formatHex(value)));
            lines.add(line(
                    "entry",
                    escape(node.path().bytes()),
                    inode.number(),
                    Integer.toOctalString(inode.mode()),
                    Integer.toUnsignedString(inode.uid()),
                    Integer.toUnsignedString(inode.gid()),
                    inode.links(),
                    time(inode.modified()),
                    time(inode.accessed()),
                    time(inode.changed()),
                    inode.isHeld() ? "held" : "-",
                    inode.retainUntil() == null ? 0 : inode.retainUntil().toEpochMilli(),
                    content + xattrs));
        }
        return lines;
    }

    private static List<Node> nodes(TestVolume volume, Node root) throws IOException {
        List<Node> nodes = new ArrayList<>();
        Walk walk = volume.namespace().walk(root);
        for (Walk.Step step = walk.next(); step != null; step = walk.next()) {
            if (!step.leaving()) {
                nodes.add(step.node());
            }
        }
        return nodes;
    }

    private static String sha256(TestVolume volume, Node node, long size) throws IOException {
        try (OpenFile file = volume.namespace().files().open(node, false)) {
            byte[] bytes = new byte[Math.toIntExact(size)];
            assertThat(file.read(0, bytes, 0, bytes.length)).isEqualTo(bytes.length);
            return DigestUtils.sha256Hex(bytes);
        }
    }

    private static String time(Instant time) {
        return time.getEpochSecond() + "+" + time.getNano();
    }

    /** As in a URL, and in quotes so that nothing is empty. */
    private static String escape(byte[] bytes) {
        StringBuilder text = new StringBuilder("'");
        for (byte b : bytes) {
            boolean plain = b > ' ' && b < 127 && b != '%' && b != '\'';
            text.append(plain ? Character.toString(b) : "%" + HexFormat.of().toHexDigits(b));
        }
        return text.append('\'').toString();
    }

    private static String line(Object... fields) {
        return Stream.of(fields).map(String::valueOf).collect(Collectors.joining(" "));
    }
}
