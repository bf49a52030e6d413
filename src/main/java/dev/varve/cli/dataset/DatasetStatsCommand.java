package dev.varve.cli.dataset;

import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Json;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.Words;
import dev.varve.dataset.Series;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

final class DatasetStatsCommand implements Command {
    static final String MEANING =
            "Counts cover all the snapshots so far. Of the distinct chunks, unique ones occur once,"
                    + " dup1 ones twice and dup2 ones three times.";

    @Override
    public void describe(Syntax syntax) {
        syntax.parameters("SNAPSHOT", DatasetFiles.SNAPSHOTS).json().notes(MEANING);
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        DatasetFiles files = new DatasetFiles(console);
        Series series = new Series();
        List<Map<String, Long>> rows = new ArrayList<>();
        for (byte[] path : files.snapshots(input)) {
            rows.add(fields(series.add(files.snapshot(path))));
        }
        if (input.flag("--json")) {
            Json json = console.jsonObject().array("snapshots");
            for (Map<String, Long> row : rows) {
                json.object().numbers(row).end();
            }
            json.end().number("failed", console.problems()).end();
        } else {
            console.println(line("snapshots", rows.get(0).keySet()));
            for (int i = 0; i < rows.size(); i++) {
                console.println(line(Integer.toString(i + 1), rows.get(i).values()));
            }
        }
    }

    static Map<String, Long> fields(Series.Totals totals) {
        Map<String, Long> fields = new LinkedHashMap<>();
        fields.put("files", totals.files());
        fields.put("logical_bytes", totals.bytes());
        fields.put("chunks", totals.chunks());
        fields.put("distinct", totals.distinct());
        fields.put("unique", totals.unique());
        fields.put("dup1", totals.dup1());
        fields.put("dup2", totals.dup2());
        return fields;
    }

    /** The cells are those of {@link #fields}, of which the second is the widest. */
    static String line(String label, Collection<?> cells) {
        StringBuilder line = new StringBuilder(Words.padRight(label, 9));
        int column = 0;
        for (Object cell : cells) {
            line.append(' ').append(Words.padLeft(cell, column++ == 1 ? 14 : 8));
        }
        return line.toString();
    }
}
