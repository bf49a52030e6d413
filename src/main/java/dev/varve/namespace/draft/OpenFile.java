package dev.varve.namespace.draft;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.read.ObjectReader;
import dev.varve.dedup.write.ByteSource;
import dev.varve.namespace.inode.Limits;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.tree.PinnedContent;
import dev.varve.namespace.tree.Tree;
import dev.varve.storage.Action;
import java.io.Closeable;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** A handle on a regular file. It stays usable after the file is renamed or deleted. Thread-safe. */
public final class OpenFile implements Closeable {
    private static final int DRAFT_CHUNK = 256 << 10;

    private final Tree tree;
    private final OpenFiles files;
    private final OpenInode open;
    private final Node node;
    private final boolean writable;

    /** What a handle on a past file reads. Such a handle shares nothing with those of the present one. */
    private final @Nullable PinnedContent past;

    private final AtomicBoolean closed = new AtomicBoolean();

    /** The version of the content that the handle's idle reader has. */
    @GuardedBy("this")
    private int readerVersion;

    private interface Edit {
        void on(Draft draft) throws IOException;
    }

    private interface Read {
        long from(ObjectReader reader) throws IOException;
    }

    private interface Search {
        long in(Layout layout) throws IOException;
    }

    OpenFile(Tree tree, OpenFiles files, OpenInode open, Node node, boolean writable) {
        this(tree, files, open, node, writable, null);
    }

    private OpenFile(
            Tree tree, OpenFiles files, OpenInode open, Node node, boolean writable, @Nullable PinnedContent past) {
        this.past = past;
        this.tree = tree;
        this.files = files;
        this.open = open;
        this.node = node;
        this.writable = writable;
    }

    static OpenFile ofPast(Tree tree, OpenFiles files, Node node, boolean write) throws IOException {
        if (write) {
            throw node.path().failure(Reason.READ_ONLY, "the past cannot be changed");
        }
        return new OpenFile(tree, files, new OpenInode(node.inode()), node, false, PinnedContent.of(tree, node));
    }

    /** The file, for looking up and changing its attributes. */
    public Node node() {
        return node;
    }

    /** Whether the file has no other handle now. */
    public boolean isOnlyHandle() {
        return files.handles(open.number) == 1;
    }

    /** Hands over {@code count} bytes, or fewer only at the end, and returns how many; see {@link ObjectReader#transfer}. */
    public long transfer(long position, long count, ObjectReader.Sink sink) throws IOException {
        checkOpen();
        try {
            if (open.draft != null) {
                synchronized (open) {
                    Draft draft = open.draft;
                    if (draft != null) {
                        return transfer(draft, position, count, sink);
                    }
                }
            }
            return withReader(reader -> reader.transfer(position, count, sink));
        } catch (VarveException e) {
            throw e.reason() == Reason.DAMAGED
                    ? new VarveException(e.reason(), node.path() + ": " + e.getMessage(), e)
                    : e;
        }
    }

    /** Reads {@code count} bytes, or fewer only at the end, and returns how many. */
    public int read(long position, byte[] into, int offset, int count) throws IOException {
        return (int) transfer(position, count, ObjectReader.Sink.into(into, offset, count));
    }

    /** Where the stored segment that holds an offset ends: where to go on after damage. */
    public long segmentEnd(long position) throws IOException {
        return withReader(reader -> reader.segmentEnd(position));
    }

    /** Where the next data starts, as with {@code SEEK_DATA}; -1 if there is none. */
    public long seekData(long position) throws IOException {
        return search(layout -> layout.seekData(position));
    }

    /** Where the next hole starts, or the file ends, as with {@code SEEK_HOLE}; -1 from the end on. */
    public long seekHole(long position) throws IOException {
        return search(layout -> layout.seekHole(position));
    }

    /** Writes exactly {@code count} bytes from the source. After a failure the file stays a draft when it is closed. */
    public void write(long position, ByteSource source, int count) throws IOException {
        noteFailure(() -> Limits.checkRange(node.path(), position, count));
        edit(draft -> {
            draft.write(position, source, count);
            open.advance(count > 0 ? DraftState::afterWrite : UnaryOperator.identity());
        });
    }

    /** Writes at the end of the file as it is now. */
    public void append(ByteSource source, int count) throws IOException {
        synchronized (open) {
            write(draft().size(), source, count);
        }
    }

    public void truncate(long size) throws IOException {
        // Unlike a write that is refused, this leaves nothing missing, so the file may still be sealed.
        Limits.checkRange(node.path(), size, 0);
        edit(draft -> {
            draft.truncate(size);
            open.advance(size == 0 ? DraftState::afterEmptying : UnaryOperator.identity());
        });
    }

    /** Makes the file at least this long. Its times change even if it is. */
    public void extend(long size) throws IOException {
        Limits.checkRange(node.path(), size, 0);
        edit(draft -> draft.truncate(Math.max(size, draft.size())));
    }

    /** Makes the range from {@code position} to {@code end} read as zeros, as far as it lies within the file. */
    public void zero(long position, long end) throws IOException {
        edit(draft -> draft.zero(position, end));
    }

    /**
     * Copies up to {@code count} bytes of another file to the same position in this one, without reading them, and
     * returns how many. A whole file that is copied from front to back shares its object in the end. For any other
     * copy it may return -1 and do nothing.
     */
    public long share(OpenFile source, long position, long count) throws IOException {
        source.checkOpen();
        files.awaitClosing(source.node);
        StoredObject content;
        Runnable unpin;
        synchronized (tree) {
            content = source.past != null ? source.past.content() : files.currentContent(source.node);
            if (content == null || content.isProvisional()) {
                return -1;
            }
            unpin = tree.store.roots().pin(content);
        }
        try {
            long total = Math.max(0, Math.min(count, content.length() - position));
            synchronized (open) {
                if (total > 0 && !draft().share(content, position, position + total)) {
                    return -1;
                }
                if (total > 0) {
                    edit(draft -> open.advance(DraftState::afterWrite));
                }
            }
            return total;
        } finally {
            unpin.run();
        }
    }

    /** For each close(2) of a descriptor: reports now what would keep the content from being stored. Seals nothing. */
    public void flush() throws IOException {
        if (!writable) {
            return;
        }
        synchronized (open) {
            Draft draft = open.draft;
            if (draft != null) {
                noteFailure(() -> {
                    tree.admission.admitSmall();
                    draft.settle();
                });
            }
            open.closing.add(this);
        }
    }

    /** Makes the file's content and attributes, and every earlier change to the volume, durable. */
    public void sync() throws IOException {
        checkOpen();
        try {
            if (past == null) {
                files.snapshot(open);
            }
            tree.admission.sync();
        } catch (IOException | RuntimeException e) {
            open.advance(writable ? DraftState::afterFailure : UnaryOperator.identity());
            throw e;
        }
    }

    /** Lets go of the handle, whether or not storing the draft fails. */
    @Override
    public void close() throws IOException {
        if (closed.getAndSet(true)) {
            return;
        }
        synchronized (this) {
            ObjectReader reader = files.idleReaders.take(this);
            if (reader != null) {
                reader.close();
            }
        }
        if (past != null) {
            past.close();
        } else {
            files.release(this, open, writable);
        }
    }

    boolean isClosed() {
        return closed.get();
    }

    private void edit(Edit edit) throws IOException {
        synchronized (open) {
            Draft draft = draft();
            open.closing.remove(this);
            noteFailure(() -> {
                try {
                    edit.on(draft);
                } finally {
                    open.changed(tree.clock.now(), tree.clock.elapsed());
                }
            });
        }
    }

    private void noteFailure(Action step) throws IOException {
        try {
            step.run();
        } catch (IOException | RuntimeException | Error e) {
            open.advance(DraftState::afterFailure);
            throw e;
        }
    }

    private long search(Search search) throws IOException {
        checkOpen();
        synchronized (open) {
            // While this monitor is held, no draft is stored, so the file keeps its object from being collected.
            Draft draft = open.draft;
            return search.in(draft != null ? draft : new StoredLayout(tree.store.objects(), content()));
        }
    }

    private StoredObject content() throws IOException {
        return past != null
                ? past.content()
                : tree.store.objects().get(tree.inode(node).object());
    }

    /** A reader can be made anew at any time, since the open inode keeps its object from being collected. */
    private synchronized long withReader(Read read) throws IOException {
        checkOpen();
        ObjectReader reader = files.idleReaders.take(this);
        if (reader == null || readerVersion != open.version.get()) {
            if (reader != null) {
                reader.close();
            }
            synchronized (tree) {
                readerVersion = open.version.get();
                reader = tree.store.newReader(content());
            }
        }
        try {
            return read.from(reader);
        } finally {
            files.idleReaders.put(this, reader);
        }
    }

    private static long transfer(Draft draft, long position, long count, ObjectReader.Sink sink) throws IOException {
        long total = Math.max(0, Math.min(count, draft.size() - position));
        byte[] chunk = new byte[(int) Math.min(total, DRAFT_CHUNK)];
        for (long done = 0; done < total; done += chunk.length) {
            sink.bytes(chunk, 0, draft.read(position + done, chunk, 0, (int) Math.min(chunk.length, total - done)));
        }
        return total;
    }

    /** The file's draft, made if need be. */
    @GuardedBy("open")
    private Draft draft() throws IOException {
        checkOpen();
        if (!writable) {
            throw node.path().failure(Reason.INVALID, "not open for writing");
        }
        if (open.draft == null) {
            open.draft = files.newDraft(node, open);
        }
        return open.draft;
    }

    private void checkOpen() throws VarveException {
        if (closed.get()) {
            throw node.path().failure(Reason.CLOSED, "the handle is closed");
        }
    }
}
