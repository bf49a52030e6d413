package dev.varve.capacity;

import java.io.IOException;

/** Is told often how far a walk has come, in logical bytes. It may throw to end the walk. */
public interface Gauge {
    void progress(long done, long total) throws IOException;
}
