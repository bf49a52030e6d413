package dev.varve.fuse;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.varve.libc.HostPaths;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The mounts that this process sees. Reading them touches none, so it works when one is dead or hangs. */
final class MountTable {
    private static final Pattern ESCAPE = Pattern.compile("\\\\([0-3][0-7]{2})");

    /** One mount, which shows the folder {@code root} of its source. The source of a Varve mount is its volume. */
    record Row(Path mountPoint, String type, Path source, Path root) {
        boolean isVarve() {
            return type.equals("fuse.varve");
        }
    }

    private MountTable() {}

    /** Of several mounts on one folder, the one on top comes last. */
    static List<Row> read() throws IOException {
        List<Row> rows = new ArrayList<>();
        for (String line :
                Files.readString(Path.of("/proc/self/mountinfo"), ISO_8859_1).split("\n", -1)) {
            List<String> fields = List.of(line.split(" ", -1));
            int dash = fields.indexOf("-");
            if (dash > 4) {
                rows.add(new Row(
                        path(fields.get(4)), fields.get(dash + 1), path(fields.get(dash + 2)), path(fields.get(3))));
            }
        }
        return rows;
    }

    private static Path path(String field) {
        String plain = ESCAPE.matcher(field)
                .replaceAll(octal -> Matcher.quoteReplacement(Character.toString(Integer.parseInt(octal.group(1), 8))));
        return HostPaths.toPath(plain.getBytes(ISO_8859_1));
    }
}
