package dev.varve.transfer;

import dev.varve.dedup.write.ByteSource;
import dev.varve.storage.Gauge;
import java.io.IOException;

/** Counts the bytes of content that pass into a sink. */
public final class Meter implements TreeSink {
    private final TreeSink sink;
    private final Gauge gauge;
    private long done;
    private long total = TreeEntry.UNKNOWN;

    public Meter(TreeSink sink, Gauge gauge) {
        this.sink = sink;
        this.gauge = gauge;
    }

    /** The bytes so far. */
    public long done() {
        return done;
    }

    @Override
    public void enter(TreeEntry folder) throws IOException {
        sink.enter(folder);
    }

    @Override
    public void leave() throws IOException {
        sink.leave();
    }

    @Override
    public void put(TreeEntry entry, Content content) throws IOException {
        total = entry.name() == null ? entry.size() : total;
        count(0);
        sink.put(entry, out -> content.writeTo(new Counting(out)));
    }

    private void count(long bytes) throws IOException {
        done += bytes;
        gauge.progress(done, total);
    }

    private final class Counting implements Content.Sink {
        private final Content.Sink out;

        Counting(Content.Sink out) {
            this.out = out;
        }

        @Override
        public void bytes(byte[] array, int offset, int length) throws IOException {
            out.bytes(array, offset, length);
            count(length);
        }

        @Override
        public void zeros(long length) throws IOException {
            out.zeros(length);
            count(length);
        }

        @Override
        public long pull(ByteSource source, long limit) throws IOException {
            return out.pull(
                    (into, offset, length) -> {
                        int count = source.read(into, offset, length);
                        count(Math.max(0, count));
                        return count;
                    },
                    limit);
        }
    }
}
