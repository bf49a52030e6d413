package dev.varve.dedup.write;

import dev.varve.fingerprint.Merkle;
import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.pack.Recipe;
import dev.varve.pack.Run;

/** The bytes that did not have to be stored, by the level that found them. Not thread-safe. */
public final class Savings {
    private long object;
    private long segment;
    private long block;
    private long deviation;
    private long zero;
    /** What was stored although no file has it; it counts against compression, which takes it out again. */
    private long padding;

    // Of unpacked objects: their length, that of their text and of their corrections, and what was saved inside them.
    private long unpacked;
    private long text;
    private long corrections;
    private long inside;

    public long object() {
        return object;
    }

    public long segment() {
        return segment;
    }

    /** Whole blocks that were stored before, as one piece. */
    public long block() {
        return block;
    }

    /** All other bytes copied from earlier segments. */
    public long deviation() {
        return deviation;
    }

    public long zero() {
        return zero;
    }

    /** The length of the new objects that were unpacked. */
    public long unpacked() {
        return unpacked;
    }

    public long total() {
        return object + segment + block + deviation + zero;
    }

    public void add(Savings other) {
        object += other.object;
        segment += other.segment;
        block += other.block;
        deviation += other.deviation;
        zero += other.zero;
        padding += other.padding;
        addUnpacked(other.unpacked, other.text, other.corrections);
        inside += other.inside;
    }

    public void addUnpacked(long length, long textLength, long overhead) {
        unpacked += length;
        text += textLength;
        corrections += overhead;
    }

    /** Notes that so much of the savings was made inside an unpacked object. */
    public void addInside(long bytes) {
        inside += bytes;
    }

    /** These savings in bytes of the file, if they were made on {@code length} bytes that include some padding. */
    public Savings withoutPadding(long length, long paddingBytes) {
        double share = 1 - (double) paddingBytes / Math.max(1, length);
        Savings net = new Savings();
        net.object = Math.round(object * share);
        net.segment = Math.round(segment * share);
        net.block = Math.round(block * share);
        net.deviation = Math.round(deviation * share);
        net.zero = Math.round(zero * share);
        net.padding = padding + paddingBytes - (total() - net.total());
        return net;
    }

    public void addObject(long bytes) {
        object += bytes;
    }

    public void addSegment(long bytes) {
        segment += bytes;
    }

    public void addZeros(long bytes) {
        zero += bytes;
    }

    /** Counts the runs of a new segment's recipe. */
    void add(Recipe recipe, int length) {
        for (Run run : recipe.runs()) {
            if (run.kind() == Run.Kind.ZERO) {
                zero += run.length();
            } else if (run.kind() == Run.Kind.COPY) {
                int end = run.end() == length ? length : run.end() / Merkle.BLOCK * Merkle.BLOCK;
                int whole = Math.max(0, end - Merkle.blocksIn(run.start()) * Merkle.BLOCK);
                block += whole;
                deviation += run.length() - whole;
            }
        }
    }

    /** Credits all savings but the zeros to the object level, for a stream that turned out to be a stored object. */
    void promote() {
        object = total() - zero;
        segment = 0;
        block = 0;
        deviation = 0;
    }

    public Change subtractFrom(Change change) {
        return count(change, -1);
    }

    public Change addTo(Change change) {
        return count(change, 1);
    }

    private Change count(Change change, int sign) {
        return change.add(Counter.SAVED_OBJECT, sign * object)
                .add(Counter.SAVED_SEGMENT, sign * segment)
                .add(Counter.SAVED_BLOCK, sign * block)
                .add(Counter.SAVED_DEVIATION, sign * deviation)
                .add(Counter.SAVED_ZERO, sign * zero)
                .add(Counter.SAVED_COMPRESSION, -sign * padding)
                .add(Counter.UNPACKED_BYTES, sign * unpacked)
                .add(Counter.UNPACKED_TEXT, sign * text)
                .add(Counter.UNPACKED_CORRECTIONS, sign * corrections)
                .add(Counter.UNPACKED_SAVED, sign * inside);
    }
}
