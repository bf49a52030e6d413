package dev.varve.nio;

import java.io.IOException;
import java.util.List;
import java.util.Map;

/** A view whose attributes can be named in text, as {@link java.nio.file.Files#getAttribute} does. */
interface NamedView {
    /** A {@code *} among the names stands for all. */
    Map<String, Object> readAll(List<String> wanted) throws IOException;

    void set(String attribute, Object value) throws IOException;
}
