package dev.varve.cli.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.libc.HostPaths;
import dev.varve.namespace.path.Excludes;
import dev.varve.storage.EditedText;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.util.Iterator;
import java.util.List;

/** The options that leave parts of a source out. */
public final class ExcludeOptions {
    public static final List<String> NAMES = List.of("--exclude", "--exclude-from", "--one-file-system");

    private static final int MAX_FILE_BYTES = 16 << 20;

    private ExcludeOptions() {}

    public static Syntax describe(Syntax syntax) {
        return syntax.repeatedOption(
                        "--exclude",
                        "GLOB",
                        "Leave out what matches, as rsync does. A leading / stands for SOURCE, and a trailing / matches only folders.")
                .repeatedOption(
                        "--exclude-from", "FILE", "Read such patterns from a file, one a line; - is standard input.")
                .flag("-x --one-file-system", "Take folders on other file systems as empty.");
    }

    public static Excludes read(Input input, Console console) throws IOException {
        Excludes.Builder rules = new Excludes.Builder();
        Iterator<String> patterns = input.all("--exclude").iterator();
        Iterator<String> files = input.all("--exclude-from").iterator();
        for (String option : input.options()) {
            if (option.equals("--exclude")) {
                Input.parse(option, patterns.next(), text -> rules.add(Arguments.bytes(text)));
            } else if (option.equals("--exclude-from")) {
                String name = files.next();
                byte[] content = content(name, console);
                Input.parse(option, name, file -> addLines(content, file, rules, console));
            }
        }
        return rules.build(input.flag("--one-file-system"));
    }

    private static byte[] content(String name, Console console) throws IOException {
        if (name.equals("-")) {
            return console.in().readNBytes(MAX_FILE_BYTES + 1);
        }
        try (InputStream in = Files.newInputStream(HostPaths.toPath(Arguments.bytes(name)))) {
            return in.readNBytes(MAX_FILE_BYTES + 1);
        } catch (IOException e) {
            String why = Failures.describe(e);
            throw new IOException("--exclude-from: " + (e instanceof FileSystemException ? why : name + ": " + why), e);
        }
    }

    private static Excludes.Builder addLines(byte[] content, String file, Excludes.Builder rules, Console console)
            throws VarveException {
        if (content.length > MAX_FILE_BYTES) {
            throw new VarveException(Reason.INVALID, file + " is larger than 16 MiB, so it is no list of patterns");
        }
        Charset charset = EditedText.charsetOf(content);
        String text = charset.equals(UTF_8) ? Arguments.decode(content) : new String(content, charset);
        // Joining files leaves byte-order marks in the middle, and DOS marks the end.
        Iterator<String> lines =
                text.replaceAll("\\ufeff|\\x1a\\s*\\z", "").lines().iterator();
        for (int number = 1; lines.hasNext(); number++) {
            String line = lines.next();
            if (isPattern(line) && !line.isBlank() && (line.endsWith(" ") || line.endsWith("\t"))) {
                console.warn(file + ", line " + number + ": the space at its end is part of the pattern");
            }
            try {
                addLine(line, rules);
            } catch (VarveException e) {
                throw new VarveException(Reason.INVALID, file + ", line " + number + ": " + e.getMessage(), e);
            }
        }
        return rules;
    }

    private static boolean isPattern(String line) {
        return !line.isEmpty() && !line.startsWith("#") && !line.startsWith(";");
    }

    private static void addLine(String line, Excludes.Builder rules) throws VarveException {
        if (line.indexOf('\0') >= 0) {
            throw new VarveException(Reason.INVALID, "this is not text; save it as UTF-8");
        }
        if (!isPattern(line)) {
            return;
        }
        byte[] bytes = Arguments.bytes(line);
        rules.add(bytes);
        if (!Arguments.isText(line)) {
            // These may be the very bytes of a name, or an editor's code page for a name in UTF-8.
            rules.add(new String(bytes, Charset.forName("windows-1252")).getBytes(UTF_8));
        }
    }
}
