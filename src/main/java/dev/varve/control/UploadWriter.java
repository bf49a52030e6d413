package dev.varve.control;

import dev.varve.dedup.object.ObjectKind;
import dev.varve.dedup.write.ObjectWriter;
import dev.varve.engine.Engine;
import java.io.Closeable;
import java.io.IOException;

/** A writer that stays open between requests, and so is charged for its buffers. Close it once. */
record UploadWriter(ObjectWriter content, UploadMemory memory) implements Closeable {
    /** Only a writer that is {@code served} waits for memory. The owner's own may be as many as it likes, as released. */
    static UploadWriter open(Engine engine, boolean served) throws IOException {
        ObjectKind kind = engine.store().defaultKind();
        UploadMemory memory = served
                ? UploadMemory.take(engine, kind)
                : new UploadMemory(engine.store().budget().imports(), 0);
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
