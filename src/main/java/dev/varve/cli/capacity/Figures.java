package dev.varve.cli.capacity;

import dev.varve.capacity.Answer;
import dev.varve.capacity.Bounded;
import dev.varve.capacity.Usage;
import dev.varve.cli.command.Json;
import dev.varve.cli.command.Words;
import java.io.IOException;

/** Writes capacity figures, for people and as JSON. */
final class Figures {
    private Figures() {}

    static String column(Object text) {
        return Words.padLeft(text, 12);
    }

    /** Such as {@code -1.5 GiB}. */
    static String size(long bytes) {
        return (bytes < 0 ? "-" : "") + Words.size(Math.abs(bytes));
    }

    static String range(Bounded figure) {
        return size(figure.low()) + " to " + size(figure.high());
    }

    /** The estimate, with its range unless it is exact. */
    static String text(Bounded figure) {
        return size(figure.bytes()) + (figure.low() == figure.high() ? "" : " (" + range(figure) + ")");
    }

    static Json write(Json json, String name, Bounded figure) throws IOException {
        return json.number(name + "_bytes", figure.bytes())
                .number(name + "_low", figure.low())
                .number(name + "_high", figure.high());
    }

    static Json write(Json json, Usage usage) throws IOException {
        json.number("entries", usage.entries()).number("logical_bytes", usage.logicalBytes());
        write(json, "attributed", usage.attributed());
        return write(json, "reclaimable", usage.reclaimable())
                .number("stranded_bytes", usage.strandedBytes())
                .number("metadata_bytes", usage.metadataBytes())
                .object("saved_bytes")
                .number("deduplication", usage.savedByDeduplication())
                .number("compression", usage.savedByCompression())
                .end();
    }

    /** Adds an answer's fields to the open object. */
    static Json write(Json json, Answer answer) throws IOException {
        write(json, answer.group()).flag("exact", answer.isExact()).number("bytes_per_sample", answer.threshold());
        Usage former = answer.former();
        if (former != null) {
            write(json.object("former_versions"), former).end();
        }
        json.array("paths");
        for (Answer.Line line : answer.lines()) {
            write(json.object().bytes("path", line.path().bytes()), line.usage())
                    .end();
        }
        return json.end();
    }
}
