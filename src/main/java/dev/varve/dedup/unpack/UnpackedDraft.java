package dev.varve.dedup.unpack;

import dev.varve.container.Found;
import dev.varve.container.Scanner;
import dev.varve.container.View;
import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.read.ReadContext;
import dev.varve.dedup.segments.Buffers;
import dev.varve.dedup.write.Lane;
import dev.varve.dedup.write.PlainWriter;
import dev.varve.dedup.write.Savings;
import dev.varve.dedup.write.WriteContext;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.fingerprint.ObjectHasher;
import dev.varve.index.Change;
import dev.varve.index.Counter;
import dev.varve.segment.Segmenter;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A file that is being written, from its first deflate stream on. It fingerprints the file's own segments without
 * storing them, so an equal file is found however that is stored, and hands the bytes to the {@link Unpacker}.
 */
final class UnpackedDraft implements AutoCloseable {
    private final WriteContext context;
    private final ReadContext store;
    private final Lane lane;
    private final StretchWriter parts;
    private final Unpacker unpacker;
    private final ObjectHasher hasher;
    private long length;
    private long opening;

    /** Has the bytes in the unpacker's place, while they are those of a stored file. */
    private @Nullable Follower follower;

    /** Has the end of the snapshot last given out, or the whole file if that had to be stored plain. */
    private @Nullable PlainWriter extra;

    /** Keeps the object last given out from collection. */
    private Runnable unpin = () -> {};

    private Savings savings = new Savings();

    /** The text has the file so far, up to a cut. */
    UnpackedDraft(WriteContext context, Lane lane, PlainWriter text, Scanner scanner, Found first) throws IOException {
        this.context = context;
        this.lane = lane;
        store = context.reading();
        length = text.length();
        hasher = text.hasherSoFar();
        parts = new StretchWriter(context, lane, text);
        unpacker = new Unpacker(store, scanner, first, length, parts);
    }

    /** Appends the segments at the start of an array. */
    void add(byte[] bytes, int[] lengths) throws IOException {
        int count = hash(hasher, bytes, lengths);
        if (opening == 0) {
            // Turned over, so that it is not the key of a file that ends here.
            opening = ~hasher.fingerprint().key() | 1;
            follower = Follower.of(store, opening, length);
        }
        length += count;
        if (follower == null) {
            unpacker.bytes(bytes, 0, count);
        } else if (!follower.add(bytes, count)) {
            stopFollowing();
        }
    }

    void addZeroSegments(long repeat) throws IOException {
        stopFollowing();
        hasher.add(store.merkle().zeros(Segmenter.MAX_LENGTH), repeat);
        length += repeat * Segmenter.MAX_LENGTH;
        unpacker.zeros(repeat * Segmenter.MAX_LENGTH);
    }

    /**
     * Waits for the work under way. If the file, with the segments at the start of an array, is not the one that it has
     * followed, that work includes reading the equal part back, which takes long and may fail.
     */
    void settle(byte[] tail, int[] lengths) throws IOException {
        if (follower != null && !follower.fingerprint().equals(fingerprintWith(tail, lengths))) {
            stopFollowing();
        }
        parts.drain();
        parts.corrections.settle();
        parts.points.settle();
    }

    /** Gets ready to {@link #read}. */
    void catchUp() throws IOException {
        stopFollowing();
        parts.drain();
    }

    void read(long position, byte[] into, int offset, int count) throws IOException {
        View waiting = unpacker.waiting();
        int done = 0;
        while (done < count && position + done < waiting.start()) {
            done += parts.read(position + done, into, offset + done, count - done);
        }
        if (done < count) {
            System.arraycopy(waiting.array(), waiting.index(position + done), into, offset + done, count - done);
        }
    }

    /** Stores the file so far, and then a tail without a cut, unless a stored object is just that. */
    StoredObject snapshot(byte[] tail, int count) throws IOException {
        Fingerprint print = fingerprintWith(tail, count == 0 ? new int[0] : new int[] {count});
        StoredObject known = share(store.objects().lookUp(print));
        if (known != null) {
            return known;
        }
        catchUp();
        View waiting = unpacker.waiting();
        PlainWriter rest = newExtra();
        rest.write(waiting.array(), waiting.offset(), (int) (waiting.end() - waiting.start()));
        rest.write(tail, 0, count);
        UnpackedObject.Lists lists = new UnpackedObject.Lists(
                parts.text.snapshot(), parts.corrections.snapshot(), parts.points.snapshot(), rest.snapshot());
        return assemble(print, length + count, lists, true);
    }

    /** Ends the file with the segments at the start of an array. */
    StoredObject finish(byte[] bytes, int[] lengths) throws IOException {
        int count = hash(hasher, bytes, lengths);
        length += count;
        Fingerprint print = hasher.fingerprint();
        StoredObject known = share(store.objects().lookUp(print));
        if (known != null) {
            savings.addObject(length);
            context.index().apply(savings.addTo(new Change()));
            return known;
        }
        stopFollowing();
        unpacker.bytes(bytes, 0, count);
        unpacker.flush();
        if (parts.hasSpans() && store.objects().lookUp(print).plainObject() == null) {
            return finishParts(print);
        }
        // A damaged plain object with these bytes is healed only by storing them as they are.
        PlainWriter whole = parts.hasSpans() ? plainCopy() : parts.text;
        StoredObject object = whole.finish();
        savings = whole.savings();
        return object;
    }

    Savings savings() {
        return savings;
    }

    void uncount() {
        context.index().apply(savings.subtractFrom(new Change()));
        writers().forEach(PlainWriter::abandon);
        if (extra != null) {
            extra.abandon();
        }
    }

    @Override
    public void close() {
        unpin.run();
        parts.close();
        if (follower != null) {
            follower.close();
        }
        if (extra != null) {
            extra.close();
        }
    }

    private StoredObject finishParts(Fingerprint print) throws IOException {
        UnpackedObject.Lists lists = new UnpackedObject.Lists(
                parts.text.finish(), parts.corrections.finish(), parts.points.finish(), StoredObject.EMPTY);
        UnpackedObject own = new UnpackedObject(0, print, length, opening, lists.seal(print, length), lists, false);
        StoredObject object = assemble(print, length, lists, false);
        Change change = new Change();
        for (int i = 0; i < writers().size(); i++) {
            Savings gross = writers().get(i).savings();
            StoredObject.Part part = own.parts().get(i);
            gross.subtractFrom(change);
            savings.add(gross.withoutPadding(part.object().length(), part.padding()));
        }
        savings.addUnpacked(length, lists.text().length(), own.overhead());
        savings.addInside(savings.total());
        context.index().apply(savings.addTo(change));
        return object;
    }

    private PlainWriter plainCopy() throws IOException {
        PlainWriter whole = newExtra();
        byte[] some = new byte[Buffers.SIZE];
        while (whole.length() < length) {
            int count = (int) Math.min(some.length, length - whole.length());
            context.admission().admit(count);
            read(whole.length(), some, 0, count);
            whole.write(some, 0, count);
        }
        return whole;
    }

    /** The undamaged object that was found, plain or unpacked, if there is one. */
    private @Nullable StoredObject share(ObjectTable.Lookup found) throws IOException {
        StoredObject known = found.object();
        Runnable pinned = known == null ? null : store.pinIfSound(known);
        if (pinned == null) {
            return null;
        }
        unpin.run();
        unpin = pinned;
        return known;
    }

    private StoredObject assemble(Fingerprint print, long size, UnpackedObject.Lists lists, boolean provisional)
            throws IOException {
        Fingerprint seal = lists.seal(print, size);
        while (true) {
            ObjectTable.Lookup found = store.objects().lookUp(print);
            // Another writer may have been quicker, or storing the parts may have healed it.
            StoredObject object = provisional ? null : share(found);
            if (object == null) {
                boolean replaces = !provisional && found.object() != null;
                object = found.publish(() -> {
                    context.index().add(Counter.STALE_SAMPLES, replaces ? 1 : 0);
                    StoredObject made = store.objects()
                            .put(
                                    found,
                                    provisional,
                                    number ->
                                            new UnpackedObject(number, print, size, opening, seal, lists, provisional));
                    unpin.run();
                    unpin = store.roots().pin(made);
                    return made;
                });
            }
            if (object != null) {
                return object;
            }
        }
    }

    private void stopFollowing() throws IOException {
        if (follower != null) {
            try (Follower ended = follower) {
                follower = null;
                ended.replay(unpacker);
            }
        }
    }

    private PlainWriter newExtra() {
        if (extra != null) {
            extra.close();
        }
        extra = new PlainWriter(context, null, lane);
        return extra;
    }

    private List<PlainWriter> writers() {
        return List.of(parts.text, parts.corrections, parts.points);
    }

    private Fingerprint fingerprintWith(byte[] tail, int[] lengths) {
        ObjectHasher whole = hasher.copy();
        hash(whole, tail, lengths);
        return whole.fingerprint();
    }

    /** Adds segments to a fingerprint, and returns how many bytes they have. */
    private int hash(ObjectHasher into, byte[] bytes, int[] lengths) {
        int[] offsets = new int[lengths.length + 1];
        Arrays.setAll(offsets, i -> i == 0 ? 0 : offsets[i - 1] + lengths[i - 1]);
        store.merkle()
                .segments(bytes, offsets, lengths, lengths.length)
                .forEach(print -> into.add(print.fingerprint(), 1));
        return offsets[lengths.length];
    }
}
