package dev.varve.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import dev.varve.capacity.Answer;
import dev.varve.capacity.Usage;
import dev.varve.engine.VolumeStats;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringWriter;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Base64;
import java.util.HashMap;
import java.util.Map;
import org.apache.commons.codec.digest.DigestUtils;

/** Fills the page's template with one volume's figures. */
public final class ReportPage {
    private ReportPage() {}

    /** The page in UTF-8. The answer's first line is the root, and each other comes after its folder. */
    public static byte[] render(String title, Instant time, VolumeStats stats, Answer answer) throws IOException {
        String script = resource("treemap.js") + resource("report.js");
        String style = resource("report.css");
        // The data goes in last, so that no name is taken for a placeholder.
        return resource("report.html")
                .replace("@POLICY@", "default-src 'none'; script-src " + hash(script) + "; style-src " + hash(style))
                .replace("@STYLE@", style)
                .replace("@SCRIPT@", script)
                .replace("@DATA@", data(title, time, stats, answer))
                .getBytes(UTF_8);
    }

    private static String data(String title, Instant time, VolumeStats stats, Answer answer) throws IOException {
        StringWriter text = new StringWriter();
        try (JsonGenerator out = new JsonFactory().createGenerator(text)) {
            out.writeStartObject();
            out.writeStringField("title", title);
            out.writeStringField("time", time.truncatedTo(ChronoUnit.MINUTES).toString());
            out.writeBooleanField("exact", answer.isExact());
            out.writeNumberField("files", stats.files());
            out.writeNumberField("logical", stats.logicalBytes());
            out.writeNumberField("stored", stats.storedBytes());
            if (answer.former() != null) {
                out.writeNumberField("former", answer.keptByFormerVersions());
            }
            writeSavings(out, stats.saved());
            out.writeArrayFieldStart("places");
            Map<VolumePath, Integer> numbers = new HashMap<>();
            for (Answer.Line line : answer.lines()) {
                writePlace(out, line, numbers.getOrDefault(line.path().parent(), -1));
                numbers.put(line.path(), numbers.size());
            }
            out.writeEndArray();
            out.writeEndObject();
        }
        // Without "<", nothing can end the element that holds the data.
        return text.toString().replace("<", "\\u003c");
    }

    private static void writeSavings(JsonGenerator out, VolumeStats.Saved saved) throws IOException {
        out.writeObjectFieldStart("saved");
        out.writeNumberField("Objects", saved.object());
        out.writeNumberField("Segments", saved.segment());
        out.writeNumberField("Blocks", saved.block());
        out.writeNumberField("Deviations", saved.deviation());
        out.writeNumberField("Zeros", saved.zero());
        out.writeNumberField("Compression", saved.compression());
        out.writeEndObject();
    }

    private static void writePlace(JsonGenerator out, Answer.Line line, int parent) throws IOException {
        Usage usage = line.usage();
        out.writeStartObject();
        out.writeStringField(
                "name", line.path().isRoot() ? "/" : line.path().name().toString());
        out.writeNumberField("parent", parent);
        out.writeBooleanField("folder", line.folder());
        out.writeNumberField("logical", usage.logicalBytes());
        out.writeNumberField("attributed", usage.attributed().bytes());
        out.writeNumberField("frees", usage.reclaimable().bytes());
        out.writeNumberField("low", usage.reclaimable().low());
        out.writeNumberField("high", usage.reclaimable().high());
        out.writeEndObject();
    }

    private static String hash(String source) {
        return "'sha256-" + Base64.getEncoder().encodeToString(DigestUtils.sha256(source.getBytes(UTF_8))) + "'";
    }

    /** Browsers hash an element's text after turning its line ends into LF. */
    private static String resource(String name) throws IOException {
        try (InputStream in = requireNonNull(ReportPage.class.getResourceAsStream(name), name)) {
            return new String(in.readAllBytes(), UTF_8).replace("\r\n", "\n");
        }
    }
}
