package dev.varve.cli.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.json.JsonWriteFeature;
import dev.varve.engine.VolumeStats;
import dev.varve.namespace.path.Name;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Writes one JSON document to standard output as it goes, in UTF-8 and on one line. */
public final class Json {
    private final JsonGenerator out;

    Json(OutputStream target) throws IOException {
        // With only ASCII left, no name can send control characters to a terminal.
        out = JsonFactory.builder()
                .enable(JsonWriteFeature.ESCAPE_NON_ASCII)
                .build()
                .createGenerator(target);
    }

    /** Begins the document, or an element of an array. */
    public Json object() throws IOException {
        out.writeStartObject();
        return this;
    }

    public Json object(String field) throws IOException {
        out.writeObjectFieldStart(field);
        return this;
    }

    /** Begins the document. */
    public Json array() throws IOException {
        out.writeStartArray();
        return this;
    }

    public Json array(String field) throws IOException {
        out.writeArrayFieldStart(field);
        return this;
    }

    /** Ends the innermost object or array; with the outermost, the document is complete. */
    public Json end() throws IOException {
        if (out.getOutputContext().inArray()) {
            out.writeEndArray();
        } else {
            out.writeEndObject();
        }
        if (out.getOutputContext().inRoot()) {
            out.writeRaw('\n');
            out.flush();
        }
        return this;
    }

    public Json number(String field, long value) throws IOException {
        out.writeNumberField(field, value);
        return this;
    }

    public Json flag(String field, boolean value) throws IOException {
        out.writeBooleanField(field, value);
        return this;
    }

    /** The value's {@code toString}, or null. */
    public Json text(String field, @Nullable Object value) throws IOException {
        out.writeStringField(field, value == null ? null : value.toString());
        return this;
    }

    public Json texts(String field, List<String> values) throws IOException {
        array(field);
        for (String value : values) {
            out.writeString(value);
        }
        return end();
    }

    /** A name or path. One that is not UTF-8 is shown with escapes, and given exactly in {@code FIELD_base64}. */
    public Json bytes(String field, byte[] value) throws IOException {
        String text = new String(value, UTF_8);
        if (Arrays.equals(text.getBytes(UTF_8), value)) {
            return text(field, text);
        }
        return text(field, Name.display(value))
                .text(field + "_base64", Base64.getEncoder().encodeToString(value));
    }

    public Json numbers(Map<String, Long> fields) throws IOException {
        for (Map.Entry<String, Long> field : fields.entrySet()) {
            number(field.getKey(), field.getValue());
        }
        return this;
    }

    public Json saved(VolumeStats.Saved saved) throws IOException {
        return object("saved_bytes").numbers(Words.levels(saved)).end();
    }
}
