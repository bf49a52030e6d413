package dev.varve.storage;

import java.io.IOException;

/** Hears often how far work has come, in bytes; the total is negative if unknown. It may throw to end the work. */
public interface Gauge {
    void progress(long done, long total) throws IOException;
}
