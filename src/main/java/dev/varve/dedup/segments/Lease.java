package dev.varve.dedup.segments;

import dev.varve.pack.Body;
import dev.varve.pack.Location;
import java.io.IOException;

/** Keeps the bodies that it gives out valid until it is closed; for good, if it never is. For one thread. */
public interface Lease extends AutoCloseable {
    Body body(Location location) throws IOException;

    @Override
    void close();
}
