package dev.varve.estimate;

import dev.varve.VarveException;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;

/** What a scan notes besides the copies of the sample. Tallies of threads and of shards add up. For one thread. */
final class Tally {
    long files;
    long logicalBytes;
    long bytesRead;
    /** The entries of all objects' segment lists. */
    long references;

    // Metadata goes by number and not by size, so a size-weighted sample would gauge it badly for small files.
    final Distinct objects;
    final Distinct segments;
    final Distinct blocks;

    Tally() {
        this(new Distinct(), new Distinct(), new Distinct());
    }

    private Tally(Distinct objects, Distinct segments, Distinct blocks) {
        this.objects = objects;
        this.segments = segments;
        this.blocks = blocks;
    }

    static Tally decode(Decoder in) throws VarveException {
        Tally tally = new Tally(Distinct.decode(in), Distinct.decode(in), Distinct.decode(in));
        tally.files = in.varint();
        tally.logicalBytes = in.varint();
        tally.bytesRead = in.varint();
        tally.references = in.varint();
        return tally;
    }

    void encode(Encoder out) {
        objects.encode(out);
        segments.encode(out);
        blocks.encode(out);
        out.varint(files).varint(logicalBytes).varint(bytesRead).varint(references);
    }

    void add(Tally other) {
        files += other.files;
        logicalBytes += other.logicalBytes;
        bytesRead += other.bytesRead;
        references += other.references;
        objects.addAll(other.objects);
        segments.addAll(other.segments);
        blocks.addAll(other.blocks);
    }
}
