package dev.varve.folder;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.path.Glob;
import dev.varve.namespace.path.Name;
import dev.varve.storage.EditedText;
import java.util.ArrayList;
import java.util.List;

/** The value of {@code lock-exclude}. No name contains a slash, so slashes separate the globs. */
public final class GlobList {
    private static final int MAX_GLOBS = 256;

    private GlobList() {}

    /** Globs that were given one by one, spelt as the file needs them. */
    public static List<String> of(List<String> globs) throws VarveException {
        List<String> spelt = new ArrayList<>();
        for (String glob : globs) {
            spelt.add(storable(Glob.unambiguous(glob), glob));
        }
        return parse(String.join("/", spelt));
    }

    static List<String> parse(String text) throws VarveException {
        List<String> globs = new ArrayList<>();
        for (String part : text.split("/", -1)) {
            String glob = part.strip();
            if (glob.isEmpty()) {
                continue;
            }
            // Taken as one glob, a list with commas or a comment would quietly match nothing, and its files lock.
            if (!Glob.unambiguous(glob).equals(glob)) {
                throw SettingsFile.isNot(
                        glob,
                        "clear: separate globs with /, and begin a comment with # and a space; as one glob, write it "
                                + Glob.unambiguous(glob));
            }
            globs.add(storable(glob, glob));
        }
        if (globs.size() > MAX_GLOBS) {
            throw new VarveException(Reason.INVALID, "there are " + globs.size() + " globs; the limit is " + MAX_GLOBS);
        }
        return List.copyOf(globs);
    }

    private static String storable(String glob, String asGiven) throws VarveException {
        if (!EditedText.decode(Name.utf8(glob), "the glob").equals(glob)
                || glob.lines().count() > 1) {
            throw SettingsFile.isNot(asGiven, "a glob that config can hold: write ? for its invisible character");
        }
        if (SettingsFile.commentStart(" " + glob) <= glob.length()) {
            throw SettingsFile.isNot(asGiven, "a glob that config can hold: write [#] for its #");
        }
        return glob;
    }
}
