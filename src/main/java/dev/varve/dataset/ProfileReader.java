package dev.varve.dataset;

import dev.varve.VarveException;
import dev.varve.storage.Unknown;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;

/** Gives a profile's sections their meaning, and refuses what the generator could not follow. */
final class ProfileReader {
    private static final int MAX_COUNT = 2_000_000_000;
    private static final int MAX_GAIN_PERCENT = 1000;

    /** Rates are written to six digits, so two that make a whole may add up to a little more. */
    private static final double ALL = 1.000_01;

    private final ProfileText text;

    private interface RowParser<T> {
        T parse(Cells row) throws VarveException;
    }

    private ProfileReader(ProfileText text) {
        this.text = text;
    }

    static Profile read(ProfileText text) throws VarveException {
        int version = text.setting(ProfileText.TOP, "format").whole(1, MAX_COUNT);
        if (version != Profile.FORMAT) {
            throw Unknown.format(text.origin() + ": the profile", version, Profile.FORMAT);
        }
        text.checkSyntax();
        ProfileReader reader = new ProfileReader(text);
        Profile.First first = reader.first();
        List<Step> steps = new ArrayList<>();
        while (text.has("step " + (steps.size() + 1))) {
            steps.add(reader.step("step " + (steps.size() + 1)));
        }
        text.checkAllTaken();
        reader.check(first, steps);
        return new Profile(first, steps);
    }

    /** Comes after the check for stray sections, since a misspelt heading is the likelier cause. */
    private void check(Profile.First first, List<Step> steps) throws VarveException {
        if (first.lengths().of(true).isEmpty()) {
            throw text.problem("[inner chunks] or [last chunks] needs a row");
        }
        if (first.kinds().isEmpty()) {
            throw text.problem("[files] needs a row");
        }
        if (steps.isEmpty()) {
            throw text.problem("[step 1] is missing");
        }
        for (int i = 0; i < steps.size(); i++) {
            Step step = steps.get(i);
            if (step.changes().isEmpty()
                    && step.rates().fates().values().stream().anyMatch(it -> it.modified() > 0)) {
                throw text.problem("[step " + (i + 1) + " modified] needs a row, since the step modifies files");
            }
        }
    }

    private Profile.First first() throws VarveException {
        int files = text.setting(ProfileText.TOP, "files").whole(1, Profile.MAX_FILES);
        int perFolder = text.setting(ProfileText.TOP, "files-per-folder").whole(1, Profile.MAX_FILES);
        text.finish(ProfileText.TOP);
        return new Profile.First(
                files,
                perFolder,
                new Lengths(
                        table("inner chunks", ProfileReader::range, Columns.LENGTHS),
                        table("last chunks", ProfileReader::range, Columns.LENGTHS)),
                table("copies", row -> row.whole(4, Integer.MAX_VALUE), Columns.COPIES),
                table("files", ProfileReader::traits, Columns.FILES));
    }

    private Step step(String name) throws VarveException {
        double arrival = text.setting(name, "new").fraction(100L * Profile.MAX_FILES);
        Map<State, Rates.Fate> fates = new EnumMap<>(State.class);
        for (State state : State.values()) {
            double modified = text.setting(name, state.label() + "-modified").fraction(100);
            Cells line = text.setting(name, state.label() + "-deleted");
            double deleted = line.fraction(100);
            if (modified + deleted > ALL) {
                throw line.problem("more than 100% of the " + state.label() + " files are modified or deleted");
            }
            fates.put(state, new Rates.Fate(modified, deleted));
        }
        double revival = text.setting(name, "deleted-new").fraction(100);
        text.finish(name);
        return new Step(
                new Rates(arrival, revival, fates),
                table(name + " new", ProfileReader::arrival, Columns.NEW),
                table(name + " deleted", ProfileReader::target, Columns.DELETED),
                table(name + " modified", ProfileReader::change, Columns.MODIFIED, Columns.MODIFIED_ANY));
    }

    private <T> Tally<T> table(String name, RowParser<T> parser, String... layouts) throws VarveException {
        Tally<T> tally = new Tally<>();
        for (Cells row : text.rows(name, layouts)) {
            int count = row.whole(0, MAX_COUNT);
            tally.add(parser.parse(row), count);
        }
        return tally;
    }

    private static Lengths.Range range(Cells row) throws VarveException {
        int from = row.whole(1, Chunk.MAX_LENGTH);
        return new Lengths.Range(from, row.whole(from, Chunk.MAX_LENGTH));
    }

    private static Traits traits(Cells row) throws VarveException {
        Traits traits = new Traits(
                row.whole(0, Traits.MAX_DEPTH), row.extension(), chunks(row), chunks(row), chunks(row), chunks(row));
        if (traits.more() < 0) {
            throw row.problem("unique, dup1 and dup2 add up to more than size");
        }
        return traits;
    }

    private static Target target(Cells row) throws VarveException {
        return new Target(row.oneOf(State.values()), row.whole(0, Target.MAX_IDLE), traits(row));
    }

    private static Arrival arrival(Cells row) throws VarveException {
        return new Arrival(row.whole(0, Traits.MAX_DEPTH), row.extension(), gain(row, ProfileReader::chunks));
    }

    private static Change change(Cells row) throws VarveException {
        boolean relative = row.hasPercentage();
        RowParser<Integer> part = relative ? it -> it.wholePercent(100) : ProfileReader::chunks;
        Change change = new Change(
                row.oneOf(ChangePattern.values()),
                relative,
                part.parse(row),
                part.parse(row),
                gain(row, relative ? it -> it.wholePercent(MAX_GAIN_PERCENT) : part),
                row.hasNext() ? target(row) : null);
        if (change.lost() == 0 && change.gain().size() == 0) {
            throw row.problem("a modified file must lose or gain a chunk");
        }
        return change;
    }

    private static Gain gain(Cells row, RowParser<Integer> part) throws VarveException {
        return new Gain(
                part.parse(row), part.parse(row), part.parse(row), part.parse(row), part.parse(row), part.parse(row));
    }

    private static int chunks(Cells row) throws VarveException {
        return row.whole(0, Chunk.MAX_PER_FILE);
    }
}
