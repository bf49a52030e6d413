package dev.varve.cli.dataset;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Json;
import dev.varve.cli.command.Syntax;
import dev.varve.dataset.Comparison;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.Map;

final class DatasetCompareCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        DatasetFiles.seed(syntax)
                .parameter("PROFILE", DatasetFiles.PROFILE)
                .parameters("SNAPSHOT", DatasetFiles.SNAPSHOTS)
                .flag("--populate", "Start from the profile alone, not from the first snapshot.")
                .json()
                .notes(DatasetStatsCommand.MEANING + " The table is for the whole series; JSON has every snapshot.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        DatasetFiles files = new DatasetFiles(console);
        long seed = DatasetFiles.seed(input);
        Comparison comparison = new Comparison(files.profile(input), seed, input.flag("--populate"));
        List<Comparison.Row> rows = new ArrayList<>();
        for (byte[] path : files.snapshots(input)) {
            rows.add(comparison.add(files.snapshot(path)));
        }
        if (input.flag("--json")) {
            Json json = console.jsonObject().array("snapshots");
            for (Comparison.Row row : rows) {
                json.object()
                        .object("real")
                        .numbers(DatasetStatsCommand.fields(row.real()))
                        .end();
                json.object("synthetic")
                        .numbers(DatasetStatsCommand.fields(row.synthetic()))
                        .end()
                        .end();
            }
            json.end().number("failed", console.problems()).end();
        } else {
            print(rows.get(rows.size() - 1), console);
        }
    }

    private static void print(Comparison.Row row, Console console) throws IOException {
        Map<String, Long> real = DatasetStatsCommand.fields(row.real());
        Collection<Long> synthetic = DatasetStatsCommand.fields(row.synthetic()).values();
        Iterator<Long> generated = synthetic.iterator();
        List<String> errors = new ArrayList<>();
        for (long count : real.values()) {
            errors.add(error(count, generated.next()));
        }
        console.println(DatasetStatsCommand.line("", real.keySet()));
        console.println(DatasetStatsCommand.line("real", real.values()));
        console.println(DatasetStatsCommand.line("synthetic", synthetic));
        console.println(DatasetStatsCommand.line("error", errors));
    }

    private static String error(long real, long synthetic) {
        if (real == synthetic) {
            return "0";
        }
        return real == 0 ? "n/a" : String.format(Locale.ROOT, "%+.1f%%", 100.0 * (synthetic - real) / real);
    }
}
