package dev.varve.namespace.path;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.libc.ErrnoException;
import dev.varve.libc.HostEntry;
import java.util.ArrayList;
import java.util.List;

/** What to leave out of a tree of the host, by the rules of rsync's {@code --exclude} and {@code -x}. Immutable. */
public final class Excludes {
    public static final Excludes NONE = new Builder().build(false);

    private final List<Rule> rules;
    private final boolean oneFileSystem;

    /** What becomes of an entry. It can be had before the entry's type is known, so that most need no look at it. */
    public record Verdict(boolean asFolder, boolean asOther) {
        private static final Verdict KEPT = new Verdict(false, false);

        public boolean excludes(boolean folder) {
            return folder ? asFolder : asOther;
        }

        /** Looks at the entry only if its type matters. One that cannot be looked at is kept, and fails later. */
        public boolean excludes(HostEntry entry) {
            try {
                return asFolder == asOther ? asFolder : excludes(entry.stat().isFolder());
            } catch (ErrnoException e) {
                return false;
            }
        }
    }

    private record Rule(Wildcard pattern, boolean excludes, boolean anchored, boolean foldersOnly) {}

    /** Gathers rules. The first that matches an entry decides. */
    public static final class Builder {
        private final List<Rule> rules = new ArrayList<>();

        /** Adds a pattern. One that starts with "+ " keeps what it matches, "- " is optional, and "!" drops all so far. */
        public Builder add(byte[] line) throws VarveException {
            // One character for each byte, so that the marks can be cut off as text.
            String text = new String(line, ISO_8859_1);
            if (text.equals("!")) {
                rules.clear();
                return this;
            }
            boolean excludes = !text.startsWith("+ ");
            text = !excludes || text.startsWith("- ") ? text.substring(2) : text;
            boolean foldersOnly = text.length() > 1 && text.endsWith("/");
            text = foldersOnly ? text.substring(0, text.length() - 1) : text;
            try {
                if (text.endsWith("/***")) {
                    add(text.substring(0, text.length() - 4), excludes, true);
                }
                add(text, excludes, foldersOnly);
            } catch (VarveException e) {
                throw new VarveException(Reason.INVALID, "'" + Name.display(line) + "': " + e.getMessage(), e);
            }
            return this;
        }

        private void add(String text, boolean excludes, boolean foldersOnly) throws VarveException {
            boolean anchored = text.startsWith("/");
            Wildcard pattern = new Wildcard(text.substring(anchored ? 1 : 0).getBytes(ISO_8859_1));
            rules.add(new Rule(pattern, excludes, anchored, foldersOnly));
            if (!anchored && text.matches("(?s)\\*{2,}/.*")) {
                // The stars may stand for no folder at all.
                add(text.substring(text.indexOf('/')), excludes, foldersOnly);
            }
        }

        public Excludes build(boolean oneFileSystem) {
            return new Excludes(List.copyOf(rules), oneFileSystem);
        }
    }

    private Excludes(List<Rule> rules, boolean oneFileSystem) {
        this.rules = rules;
        this.oneFileSystem = oneFileSystem;
    }

    /** Whether a folder on another file system is taken as empty. */
    public boolean isOneFileSystem() {
        return oneFileSystem;
    }

    /** Judges a name in a folder. The folder's path starts at the top of the tree, and is not itself judged. */
    public Verdict judge(VolumePath folder, byte[] name) throws VarveException {
        if (rules.isEmpty()) {
            return Verdict.KEPT;
        }
        int[] path = Wildcard.characters(folder.child(new Name(name)).bytes());
        Rule forFolder = null;
        for (Rule rule : rules) {
            if (rule.pattern.matches(path, 1, rule.anchored)) {
                forFolder = forFolder == null ? rule : forFolder;
                if (!rule.foldersOnly) {
                    return new Verdict(forFolder.excludes, rule.excludes);
                }
            }
        }
        return new Verdict(forFolder != null && forFolder.excludes, false);
    }
}
