package dev.varve.dataset;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;

/** The statistics of a data set and of its changes. It holds no names and no content. */
public final class Profile {
    /** In one tree. */
    public static final int MAX_FILES = 1_000_000_000;

    static final int FORMAT = 1;

    private final First first;
    private final List<Step> steps;

    /**
     * What a first tree is like.
     *
     * @param copies for chunks that occur more than three times, how often they do
     */
    record First(int files, int filesPerFolder, Lengths lengths, Tally<Integer> copies, Tally<Traits> kinds) {}

    Profile(First first, List<Step> steps) {
        this.first = first;
        this.steps = List.copyOf(steps);
    }

    /** Reads a profile's text to its end. {@code origin} names it in a failure. */
    public static Profile read(InputStream in, String origin) throws IOException {
        return ProfileReader.read(ProfileText.read(in, origin));
    }

    /** The number of files in a first tree, unless another is asked for. */
    public int files() {
        return first.files();
    }

    /** The number of files that makes a first tree of about this size. */
    public int filesFor(long bytes) throws VarveException {
        double inner = first.lengths().of(false).mean(Lengths.Range::middle);
        double last = first.lengths().of(true).mean(Lengths.Range::middle);
        double files = bytes / first.kinds().mean(kind -> kind.size() == 0 ? 0 : (kind.size() - 1) * inner + last);
        if (!(files <= MAX_FILES)) {
            throw new VarveException(Reason.TOO_LARGE, "that size would take more than " + MAX_FILES + " files");
        }
        return (int) Math.max(1, Math.round(files));
    }

    First first() {
        return first;
    }

    List<Step> steps() {
        return steps;
    }

    /** The step that follows a generation. After the last, they start again. */
    Step after(int generation) {
        return steps.get(generation % steps.size());
    }
}
