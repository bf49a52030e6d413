package dev.varve.transfer;

import dev.varve.namespace.path.VolumePath;
import dev.varve.transfer.stamp.Candidate;
import java.io.IOException;
import java.util.List;

/** Tells a source which files it need not read; see {@link Parent#find}. */
public interface ParentLookup {
    List<Long> find(VolumePath folder, List<Candidate> candidates) throws IOException;
}
