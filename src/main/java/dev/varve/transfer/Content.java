package dev.varve.transfer;

import dev.varve.dedup.read.ObjectReader;
import dev.varve.dedup.write.ByteSource;
import java.io.IOException;

/** A file's bytes, which are not read before they are asked for. */
public interface Content {
    Content NONE = sink -> {};

    /** Gives all of the content, or throws. */
    void writeTo(Sink sink) throws IOException;

    /** Takes bytes that are in memory already, holes, and bytes that it can fetch into a buffer of its own. */
    interface Sink extends ObjectReader.Sink {
        /** Takes bytes until the source ends or has given {@code limit}, and returns how many. */
        long pull(ByteSource source, long limit) throws IOException;
    }

    /** A sink with no buffer of its own to fetch into. */
    abstract class CopyingSink implements Sink {
        private static final int CHUNK = 256 << 10;

        private byte[] buffer = new byte[0];

        @Override
        public final long pull(ByteSource source, long limit) throws IOException {
            if (buffer.length < Math.min(limit, CHUNK)) {
                buffer = new byte[(int) Math.min(limit, CHUNK)];
            }
            long done = 0;
            while (done < limit) {
                int count = source.read(buffer, 0, (int) Math.min(buffer.length, limit - done));
                if (count <= 0) {
                    break;
                }
                bytes(buffer, 0, count);
                done += count;
            }
            return done;
        }
    }
}
