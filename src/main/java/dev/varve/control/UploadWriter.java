package dev.varve.control;

import dev.varve.dedup.object.ObjectKind;
import dev.varve.dedup.write.ObjectWriter;
import dev.varve.engine.Engine;
import java.io.Closeable;
import java.io.IOException;

/** A writer that stays open between requests, and so is charged for its buffers. Close it once. */
record UploadWriter(ObjectWriter content, UploadMemory memory) implements Closeable {
    static UploadWriter open(Engine engine) throws IOException {
        ObjectKind kind = engine.store().defaultKind();
        UploadMemory memory = UploadMemory.take(engine, kind);
        try {
            return new UploadWriter(engine.namespace().newContent(kind), memory);
        } catch (IOException | RuntimeException e) {
            memory.close();
            throw e;
        }
    }

    @Override
    public void close() {
        try (memory) {
            content.close();
        }
    }
}
