package dev.varve.journal;

import static java.util.Objects.requireNonNull;

import dev.varve.crypto.Encryption;
import dev.varve.storage.Compressor;
import dev.varve.storage.Encoder;
import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.Envelopes;
import dev.varve.storage.Framing;
import dev.varve.storage.Storage;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Appends records. Each goes to the first copy, which is synced before the second is touched, so a torn sector can
 * never spoil an acknowledged record in both. Not thread-safe.
 */
public final class JournalWriter implements Closeable {
    /** Opening a volume scans the newest pair, so pairs stay small. */
    public static final long PAIR_SIZE = 4 << 20;

    private final Envelopes envelopes;
    private final Compressor compressor;
    private final List<Storage.Appender> copies = new ArrayList<>();
    private JournalFile file;
    private boolean started;
    private long length;
    private volatile long last;
    private long start;
    private byte @Nullable [] staged;

    /** The key slots with which the open pair begins, if the volume is encrypted. */
    private byte @Nullable [] slots;

    /** Continues after record {@code last}, in pairs that follow {@code newest}. */
    public JournalWriter(Envelopes envelopes, Compressor compressor, JournalFile newest, long last, long start) {
        this.envelopes = envelopes;
        this.compressor = compressor;
        this.file = newest;
        this.last = last;
        this.start = start;
    }

    /** The number of the newest record that was staged. */
    public long last() {
        return last;
    }

    public long start() {
        return start;
    }

    /** On a follower, which never writes: notes how far the volume's writer has taken the journal. */
    public void follow(long newLast, long newStart) {
        last = newLast;
        start = newStart;
    }

    /**
     * Gives the next number to a record, which {@link #write} and {@link #sync} then store. It declares the records
     * before {@code newStart} obsolete.
     */
    public void stage(byte[] content, long newStart) throws IOException {
        if (staged != null) {
            throw new IllegalStateException("record " + last + " is still to be written");
        }
        Encryption encryption = envelopes.encryption();
        byte[] current = encryption == null ? null : encryption.slots();
        byte[] opening = {};
        if (!started || length >= PAIR_SIZE || !Arrays.equals(current, slots)) {
            endPair();
            file = nextPair();
            length = Framing.HEADER_SIZE;
            started = true;
            slots = current;
            opening = current == null
                    ? opening
                    : StoredSlots.wrap(file.copies(envelopes).get(0), current);
        }
        long number = last + 1;
        byte[] envelope = JournalRecord.encode(number, newStart, content, compressor);
        // The copies hold identical bytes, so the record is wrapped once for both.
        byte[] wrapped = file.copies(envelopes).get(0).wrap(envelope, JournalRecord.TAG, length + opening.length);
        staged = opening.length == 0
                ? wrapped
                : new Encoder().raw(opening).raw(wrapped).toBytes();
        length += staged.length;
        start = newStart;
        last = number;
    }

    /** Stages a record and stores both copies, for a volume that is being made. */
    public void store(byte[] content) throws IOException {
        stage(content, start);
        for (int copy = 0; copy < 2; copy++) {
            write(copy);
            sync(copy);
        }
    }

    /** Stages the newest record once more, because a crash may have left it in one copy only. Call it first. */
    public void stageAgain(JournalRecord newest) throws IOException {
        byte[] content = newest.content(compressor);
        last = newest.number() - 1;
        stage(content, newest.start());
    }

    public boolean hasStaged() {
        return staged != null;
    }

    /** Writes the staged record to copy 0 or 1. After a failure the call may be repeated. */
    public void write(int copy) throws IOException {
        EnvelopeFile target = file.copies(envelopes).get(copy);
        if (copies.size() == copy) {
            copies.add(target.create());
        }
        Storage.Appender appender = copies.get(copy);
        if (appender.length() < length) {
            target.append(appender, requireNonNull(staged));
        }
    }

    /** Syncs copy 0 or 1. After the second, the record is stored. A failure is final. */
    public void sync(int copy) throws IOException {
        copies.get(copy).sync();
        if (copy == 1) {
            staged = null;
        }
    }

    /** The pair that the next record would begin. */
    public JournalFile nextPair() {
        return new JournalFile(file.epoch(), file.serial() + 1, last + 1);
    }

    /** Makes the next record start a new pair. */
    public void endPair() throws IOException {
        started = false;
        while (!copies.isEmpty()) {
            copies.remove(0).close();
        }
    }

    @Override
    public void close() throws IOException {
        endPair();
    }
}
