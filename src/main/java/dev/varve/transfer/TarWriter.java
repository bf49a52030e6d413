package dev.varve.transfer;

import static java.util.Objects.requireNonNull;

import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Metadata;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Encoder;
import java.io.BufferedOutputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.OutputStream;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Writes a tree as a pax archive. A folder's members are named as by {@code tar -C FOLDER -c .}; holes become zeros. */
public final class TarWriter extends Content.CopyingSink implements TreeSink, Closeable {
    private static final byte[] NO_LINK = {};

    /** Readers of tapes and pipes expect whole records of this size. */
    private static final int RECORD = 20 * TarHeader.BLOCK;

    private final OutputStream out;
    private final byte[] topName;
    private final Consumer<String> notices;
    private final Links<byte[]> links;
    private final Deque<byte[]> folders = new ArrayDeque<>();
    private final byte[] zeros = new byte[64 << 10];
    private long written;

    /** The header of the file being written. It waits for the first byte, so a file that has vanished leaves no trace. */
    private byte @Nullable [] header;

    private boolean inMember;
    private boolean finished;

    /** If the tree at {@code top} is not a folder, its one member has its name. */
    public TarWriter(OutputStream out, VolumePath top, Problem.Listener problems, Consumer<String> notices) {
        this.out = new BufferedOutputStream(out, 256 << 10);
        this.topName = top.name().bytes();
        this.notices = notices;
        this.links = Links.forWriter(problems);
    }

    @Override
    public void enter(TreeEntry folder) throws IOException {
        byte[] path = new Encoder()
                .raw(folders.isEmpty() ? new byte[] {'.'} : pathOf(folder))
                .fixed('/', 1)
                .toBytes();
        write(TarHeader.of(path, TarHeader.flagOf(FileType.FOLDER), folder.metadata(), 0, NO_LINK));
        folders.push(path);
    }

    @Override
    public void leave() {
        folders.pop();
    }

    @Override
    public void put(TreeEntry entry, Content content) throws IOException {
        byte[] path = pathOf(entry);
        Metadata metadata = entry.metadata();
        char flag = TarHeader.flagOf(metadata.type());
        if (flag == 0) {
            notices.accept(Name.display(path) + ": left out, since a tar archive cannot hold a socket");
            return;
        }
        byte[] first = links.earlier(entry);
        if (first != null) {
            write(TarHeader.of(path, TarHeader.HARD_LINK, metadata, 0, first));
            return;
        }
        header = TarHeader.of(path, flag, metadata, entry.size(), metadata.target());
        long end = written + header.length + entry.size();
        try {
            content.writeTo(this);
        } catch (SourceException e) {
            if (!inMember) {
                throw e;
            }
        }
        beginMember();
        if (written != end) {
            throw new IOException(Name.display(path) + ": changed while it was read, so the archive is incomplete");
        }
        inMember = false;
        fill(TarHeader.padding(written));
        links.remember(entry, path);
    }

    @Override
    public void bytes(byte[] array, int offset, int length) throws IOException {
        beginMember();
        out.write(array, offset, length);
        written += length;
    }

    @Override
    public void zeros(long length) throws IOException {
        beginMember();
        fill(length);
    }

    /** Ends a whole archive. */
    public void finish() throws IOException {
        fill(2 * TarHeader.BLOCK);
        fill(Math.floorMod(-written, RECORD));
        finished = true;
    }

    /**
     * Flushes the stream, and leaves it open. An unfinished archive is ended so that its reader fails: one that merely
     * stops between two members would be taken as whole.
     */
    @Override
    public void close() throws IOException {
        if (!finished && written > 0 && !inMember) {
            write(TarHeader.extended(TarHeader.BLOCK));
        }
        out.flush();
    }

    private void beginMember() throws IOException {
        if (header != null) {
            write(header);
            header = null;
            inMember = true;
        }
    }

    private byte[] pathOf(TreeEntry entry) {
        return folders.isEmpty()
                ? topName
                : new Encoder()
                        .raw(folders.element())
                        .raw(requireNonNull(entry.name()).bytes())
                        .toBytes();
    }

    private void write(byte[] bytes) throws IOException {
        out.write(bytes);
        written += bytes.length;
    }

    private void fill(long length) throws IOException {
        for (long left = length; left > 0; left -= zeros.length) {
            out.write(zeros, 0, (int) Math.min(left, zeros.length));
        }
        written += length;
    }
}
