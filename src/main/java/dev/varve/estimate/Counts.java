package dev.varve.estimate;

import dev.varve.VarveException;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.IOException;
import java.nio.file.Path;

/**
 * The outcome of scanning one shard: how often each key of the sample occurs in it.
 *
 * @param listing as in {@link Census}, when the scan ran
 */
@SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
record Counts(long sampleId, Shard shard, long listing, Tally tally, long[] copies) {

    static Counts read(Path file) throws IOException {
        return PhaseFile.COUNTS.read(file, Counts::decode);
    }

    void write(Path file) throws IOException {
        Encoder out = new Encoder()
                .varint(sampleId)
                .varint(shard.number())
                .varint(shard.of())
                .varint(listing);
        tally.encode(out);
        out.varint(copies.length);
        for (long count : copies) {
            out.varint(count);
        }
        PhaseFile.COUNTS.write(file, out);
    }

    private static Counts decode(Decoder in) throws VarveException {
        long sampleId = in.varint();
        Shard shard = new Shard(in.upTo(Shard.MAX), in.upTo(Shard.MAX));
        if (!shard.isValid()) {
            throw Decoder.malformed("shard");
        }
        long listing = in.varint();
        Tally tally = Tally.decode(in);
        long[] copies = new long[in.count()];
        for (int i = 0; i < copies.length; i++) {
            copies[i] = in.varint();
        }
        return new Counts(sampleId, shard, listing, tally, copies);
    }
}
