package dev.varve.transfer;

import dev.varve.transfer.stamp.Parent;
import java.io.IOException;
import java.util.Collections;

/**
 * Receives one entry, or one folder and all beneath it, depth-first. An entry that a sink cannot take is reported as a
 * {@link Problem} and passed over; an exception ends the whole transfer.
 */
public interface TreeSink {
    /** Begins a folder. */
    void enter(TreeEntry folder) throws IOException;

    /** Ends the folder that was begun last. */
    void leave() throws IOException;

    /**
     * Takes anything but a folder. The content is read at most once, and only during the call.
     *
     * @throws SourceException from the content; nothing of the entry is kept, and the transfer may go on
     */
    void put(TreeEntry entry, Content content) throws IOException;

    /** Asks about the previous generation. Unlike the other methods, it may be called ahead, on the source's thread. */
    default ParentLookup parentLookup() {
        return (folder, candidates) -> Collections.nCopies(candidates.size(), Parent.NO_TICKET);
    }
}
