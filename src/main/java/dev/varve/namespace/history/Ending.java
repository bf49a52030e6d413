package dev.varve.namespace.history;

import dev.varve.VarveException;
import dev.varve.index.Row;
import dev.varve.index.Table;
import dev.varve.namespace.inode.Moment;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.nio.ByteBuffer;
import java.time.Instant;

/**
 * When something was superseded.
 *
 * @param skew the seconds by which the later of the host's and the volume's clock was ahead of the moment. It is 0
 *     unless one of them was wrong, and keeps such an error from making a version expire early or never.
 */
public record Ending(long moment, long skew) {
    /** Of what still stands. */
    static final Ending NONE = new Ending(Moment.PRESENT, 0);

    /** Every row of the history has the moment at the end of its key, and the skew at the start of its value. */
    public static Ending of(Row row) throws VarveException {
        return decode(row, new Decoder(row.value()));
    }

    /** The time from which the span of the volume's versions counts. */
    public Instant time() {
        return Moment.toInstant(moment + skew * Moment.PER_SECOND);
    }

    static Ending decode(Row row, Decoder value) throws VarveException {
        byte[] key = row.key();
        if (key.length < Table.PREFIX + Long.BYTES) {
            throw Decoder.malformed("key of a former version");
        }
        return new Ending(ByteBuffer.wrap(key).getLong(key.length - Long.BYTES), value.signed());
    }

    Encoder beginValue() {
        return new Encoder().signed(skew);
    }
}
