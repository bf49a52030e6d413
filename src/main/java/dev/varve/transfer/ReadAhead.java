package dev.varve.transfer;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.dedup.write.ByteSource;
import dev.varve.namespace.path.Name;
import dev.varve.storage.Action;
import dev.varve.storage.Allowance;
import dev.varve.storage.Tasks;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Runs a source on a second thread, so that reading the next small files overlaps with writing the last. The order is
 * kept, and at most about 12 MiB are under way. Larger files are not copied: the sink's thread reads them itself.
 */
final class ReadAhead implements TreeSink {
    private static final int SMALL = 512 << 10;
    private static final int BATCH_BYTES = 1 << 20;
    /** What an entry counts for without its content, which makes a batch at most 64 entries. */
    private static final int ENTRY_BYTES = BATCH_BYTES / 64;

    private static final int BATCHES = 6;

    /** The read-aheads of one process may take an eighth of its heap. Further transfers do without. */
    private static final Allowance SHARE = new Allowance(Runtime.getRuntime().maxMemory() / 8);

    private static final int MAX_BYTES = 12 << 20;

    private final TreeSink sink;

    @GuardedBy("this")
    private final Deque<List<Action>> batches = new ArrayDeque<>();

    @GuardedBy("this")
    private boolean sinkBusy;

    @GuardedBy("this")
    private boolean sinkGone;

    @GuardedBy("this")
    private boolean sourceDone;

    // Only the source thread uses these two.
    private List<Action> batch = new ArrayList<>();
    private long batchBytes;

    private ReadAhead(TreeSink sink) {
        this.sink = sink;
    }

    /** The sink is called on this thread only, and the source has ended by the time this returns or throws. */
    static void run(TreeSource source, TreeSink sink) throws IOException {
        if (!SHARE.tryTake(MAX_BYTES)) {
            source.sendTo(sink);
            return;
        }
        try {
            overlap(source, sink);
        } finally {
            SHARE.give(MAX_BYTES);
        }
    }

    private static void overlap(TreeSource source, TreeSink sink) throws IOException {
        ReadAhead ahead = new ReadAhead(sink);
        FutureTask<Boolean> reading = new FutureTask<>(() -> ahead.read(source));
        Tasks.daemon("varve-relay", reading).start();
        try {
            for (List<Action> steps = ahead.take(); steps != null; steps = ahead.take()) {
                for (Action step : steps) {
                    step.run();
                }
            }
        } catch (IOException | RuntimeException | Error e) {
            ahead.abandon();
            try {
                Tasks.await(reading);
            } catch (IOException expected) {
                // It ends by being told that the sink is gone.
            }
            throw e;
        }
        Tasks.await(reading);
    }

    @Override
    public void enter(TreeEntry folder) throws IOException {
        add(() -> sink.enter(folder), weight(folder));
    }

    @Override
    public void leave() throws IOException {
        add(sink::leave, 0);
    }

    @Override
    public void put(TreeEntry entry, Content content) throws IOException {
        if (entry.isUnchanged()) {
            add(() -> sink.put(entry, content), 0);
            return;
        }
        // A further name of a file needs no content, and only the sink knows whether this is one.
        if (!entry.isFile() || (entry.size() >= 0 && entry.size() <= SMALL && entry.identity() == null)) {
            Held held = new Held((int) entry.size());
            content.writeTo(held);
            add(() -> sink.put(entry, held), weight(entry) + entry.size());
            return;
        }
        AtomicReference<SourceException> failure = new AtomicReference<>();
        batch.add(() -> {
            try {
                sink.put(entry, content);
            } catch (SourceException e) {
                failure.set(e);
            }
        });
        pass(true);
        SourceException failed = failure.get();
        if (failed != null) {
            throw failed;
        }
    }

    private boolean read(TreeSource source) throws IOException {
        try {
            source.sendTo(this);
            pass(false);
            return true;
        } finally {
            synchronized (this) {
                sourceDone = true;
                notifyAll();
            }
        }
    }

    private void add(Action step, long bytes) throws IOException {
        batch.add(step);
        batchBytes += ENTRY_BYTES + bytes;
        if (batchBytes >= BATCH_BYTES) {
            pass(false);
        }
    }

    /** Queues the batch. It waits for room, or with {@code whollyDone} until the sink has run every batch. */
    private synchronized void pass(boolean whollyDone) throws IOException {
        batches.add(batch);
        batch = new ArrayList<>();
        batchBytes = 0;
        notifyAll();
        while (!sinkGone && (whollyDone ? sinkBusy || !batches.isEmpty() : batches.size() >= BATCHES)) {
            await();
        }
        if (sinkGone) {
            throw new IOException("the transfer was given up");
        }
    }

    private synchronized @Nullable List<Action> take() throws IOException {
        sinkBusy = false;
        notifyAll();
        while (batches.isEmpty() && !sourceDone) {
            await();
        }
        sinkBusy = true;
        return batches.poll();
    }

    private synchronized void abandon() {
        sinkGone = true;
        notifyAll();
    }

    @SuppressWarnings("WaitNotInLoop") // The callers loop.
    private void await() throws InterruptedIOException {
        try {
            wait();
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw new InterruptedIOException("the transfer was interrupted");
        }
    }

    private static long weight(TreeEntry entry) {
        long bytes = 0;
        for (byte[] value : entry.metadata().xattrs().values()) {
            bytes += Name.MAX_LENGTH + value.length;
        }
        return bytes;
    }

    /** A small file's content in memory. */
    private static final class Held implements Content, Content.Sink {
        private final byte[] bytes;
        private int size;

        Held(int capacity) {
            bytes = new byte[capacity];
        }

        @Override
        public void bytes(byte[] array, int offset, int length) {
            System.arraycopy(array, offset, bytes, size, length);
            size += length;
        }

        @Override
        public void zeros(long length) {
            size += (int) length;
        }

        @Override
        public long pull(ByteSource source, long limit) throws IOException {
            int start = size;
            int end = start + (int) limit;
            while (size < end) {
                int count = source.read(bytes, size, end - size);
                if (count <= 0) {
                    break;
                }
                size += count;
            }
            return (long) size - start;
        }

        @Override
        public void writeTo(Content.Sink out) throws IOException {
            out.bytes(bytes, 0, size);
        }
    }
}
