package dev.varve.cli.files;

import dev.varve.cli.command.Console;
import dev.varve.cli.command.Json;
import dev.varve.cli.command.Reporter;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Prints a request's items as they come: one a line, or as an array with which a JSON object begins. */
abstract class ListReporter<I> extends Reporter<I> {
    private final Console console;
    private final boolean asJson;
    private final String field;
    private @Nullable Json json;

    ListReporter(Console console, String activity, boolean asJson, String field) {
        super(console, activity);
        this.console = console;
        this.asJson = asJson;
        this.field = field;
    }

    abstract String line(I item);

    /** Adds an item's fields to its object. */
    abstract void write(I item, Json json) throws IOException;

    @Override
    public final void item(I item) throws IOException {
        if (asJson) {
            write(item, json().object());
            json().end();
        } else {
            console.println(line(item));
        }
    }

    /** The document, with the array still open. It begins late, so that a request that is refused prints nothing. */
    final Json json() throws IOException {
        if (json == null) {
            json = console.jsonObject().array(field);
        }
        return json;
    }
}
