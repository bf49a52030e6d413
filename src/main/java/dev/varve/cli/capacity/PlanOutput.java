package dev.varve.cli.capacity;

import dev.varve.capacity.Bounded;
import dev.varve.capacity.Migration;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Json;
import dev.varve.cli.command.Words;
import dev.varve.namespace.path.Name;
import java.io.IOException;
import java.util.List;

/** Prints the results of {@code varve plan}. */
record PlanOutput(Console console, Migration migration, List<byte[]> targets, boolean asJson) {

    void print(Migration.Quote quote) throws IOException {
        if (asJson) {
            Json json =
                    console.jsonObject().number("logical_bytes", quote.source().logicalBytes());
            writeTargets(Figures.write(json, "reclaimable", quote.source().reclaimable()), quote.takes());
            return;
        }
        console.println("holds " + Words.size(quote.source().logicalBytes()));
        printTotals(quote.source().reclaimable(), quote.takes());
    }

    void print(Migration.Schedule schedule, long goal) throws IOException {
        if (asJson) {
            Json json = console.jsonObject().number("goal_bytes", goal);
            json.flag("reached", schedule.frees().bytes() >= goal);
            Figures.write(json, "reclaimable", schedule.frees()).array("moves");
            for (Migration.Move move : schedule.moves()) {
                Figures.write(json.object().bytes("path", move.path().bytes()), "reclaimable", move.frees());
                writeTarget(json, move.target(), move.takes());
            }
            writeTargets(json.end(), schedule.takes());
            return;
        }
        console.println(Figures.column("frees") + Figures.column("takes") + "  move");
        for (Migration.Move move : schedule.moves()) {
            console.println(Figures.column(Words.size(move.frees().bytes()))
                    + Figures.column(Words.size(move.takes().bytes())) + "  " + move.path() + " to "
                    + Name.display(targets.get(move.target())));
        }
        printTotals(schedule.frees(), schedule.takes());
    }

    private void printTotals(Bounded frees, List<Bounded> takes) throws IOException {
        console.println("frees " + Figures.text(frees) + " at the source");
        for (int target = 0; target < takes.size(); target++) {
            console.println("takes " + Figures.text(takes.get(target)) + " in " + Name.display(targets.get(target))
                    + (migration.isUpperBound(target)
                            ? ", as an upper bound"
                            : ", or more: it compresses less than the source, or keeps no deviations"));
        }
    }

    private void writeTargets(Json json, List<Bounded> takes) throws IOException {
        json.array("targets");
        for (int target = 0; target < takes.size(); target++) {
            writeTarget(json.object(), target, takes.get(target));
        }
        json.end().end();
    }

    private void writeTarget(Json json, int target, Bounded takes) throws IOException {
        Figures.write(json.bytes("target", targets.get(target)), "stored", takes)
                .flag("upper_bound", migration.isUpperBound(target))
                .end();
    }
}
