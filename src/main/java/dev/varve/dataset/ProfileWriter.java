package dev.varve.dataset;

import static java.util.Objects.requireNonNull;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.function.Function;
import java.util.function.ToIntFunction;

/** Writes a profile as the text that {@link ProfileReader} reads. */
final class ProfileWriter {
    private final StringBuilder out = new StringBuilder();

    private ProfileWriter() {}

    /** {@code mean} has the rates of all steps together, which are written as a comment. */
    static String write(Profile profile, Rates mean) {
        ProfileWriter writer = new ProfileWriter();
        writer.summary(profile, mean);
        writer.first(profile.first());
        for (int i = 0; i < profile.steps().size(); i++) {
            writer.step("step " + (i + 1), profile.steps().get(i));
        }
        return writer.out.toString();
    }

    private void summary(Profile profile, Rates mean) {
        out.append("# A profile for `varve dataset`, of " + (profile.steps().size() + 1) + " snapshots.\n");
        out.append("# Over all steps:\n");
        rates("#   ", mean);
        Tally<ChangePattern> patterns = new Tally<>(new EnumMap<>(ChangePattern.class));
        for (Step step : profile.steps()) {
            step.changes().counts().forEach((change, count) -> patterns.add(change.pattern(), count));
        }
        patterns.counts()
                .forEach((pattern, count) -> out.append(
                        "#   pattern " + pattern + " = " + percent((double) count / patterns.total()) + "\n"));
    }

    private void first(Profile.First first) {
        out.append("\nformat = " + Profile.FORMAT + "\nfiles = " + first.files() + "\n");
        out.append("files-per-folder = " + first.filesPerFolder() + "\n");
        Function<Lengths.Range, String> range = it -> it.from() + " " + it.to();
        table("inner chunks", Columns.LENGTHS, first.lengths().inner(), Lengths.Range::from, range);
        table("last chunks", Columns.LENGTHS, first.lengths().last(), Lengths.Range::from, range);
        table("copies", Columns.COPIES, first.copies(), Integer::intValue, String::valueOf);
        table("files", Columns.FILES, first.kinds(), Traits::size, ProfileWriter::cells);
    }

    private void step(String name, Step step) {
        out.append("\n[" + name + "]\n");
        rates("", step.rates());
        table(
                name + " new",
                Columns.NEW,
                step.arrivals(),
                it -> it.gain().size(),
                it -> it.depth() + " " + it.extension() + " " + cells(it.gain()));
        table(
                name + " deleted",
                Columns.DELETED,
                step.deletions(),
                it -> it.traits().size(),
                ProfileWriter::cells);
        table(
                name + " modified",
                Columns.MODIFIED,
                step.changes(),
                Change::lost,
                it -> it.pattern() + " " + it.places() + " " + it.lost() + " " + cells(it.gain()) + " "
                        + cells(requireNonNull(it.target())));
    }

    private void rates(String prefix, Rates rates) {
        out.append(prefix + "new = " + percent(rates.arrival()) + "\n");
        for (State state : State.values()) {
            out.append(prefix + state.label() + "-modified = "
                    + percent(rates.of(state).modified()) + "\n");
            out.append(prefix + state.label() + "-deleted = "
                    + percent(rates.of(state).deleted()) + "\n");
        }
        out.append(prefix + "deleted-new = " + percent(rates.revival()) + "\n");
    }

    /** Rows go by size, so that an even draw gets its share of large files, and their order tells nothing of names. */
    private <T> void table(
            String name, String columns, Tally<T> tally, ToIntFunction<T> size, Function<T, String> cells) {
        if (!tally.isEmpty()) {
            out.append("\n[" + name + "]\n# " + columns + "\n");
            tally.counts().keySet().stream()
                    .sorted(Comparator.comparingInt(size).thenComparing(cells))
                    .forEach(value ->
                            out.append(Columns.align(columns, tally.counts().get(value) + " " + cells.apply(value))));
        }
    }

    private static String cells(Target target) {
        return target.state().label() + " " + target.idle() + " " + cells(target.traits());
    }

    private static String cells(Traits it) {
        return it.depth() + " " + it.extension() + " " + it.size() + " " + it.unique() + " " + it.dup1() + " "
                + it.dup2();
    }

    private static String cells(Gain it) {
        return it.unique() + " " + it.repeated() + " " + it.moved() + " " + it.dup1() + " " + it.dup2() + " "
                + it.more();
    }

    private static String percent(double fraction) {
        return new BigDecimal(100 * fraction, new MathContext(6))
                        .stripTrailingZeros()
                        .toPlainString() + "%";
    }
}
