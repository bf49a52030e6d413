package dev.varve.transfer;

import dev.varve.dedup.write.ByteSource;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Metadata;
import java.io.IOException;
import java.time.Instant;
import java.util.Map;

/** Gives a stream of bytes as one file, which belongs to this process's user and dates from now. */
public final class StreamReader implements TreeSource {
    private static final int PERMISSIONS = 0644;

    private final ByteSource stream;
    private final String label;
    private final boolean decompress;

    /** {@code label} names the stream in messages. */
    public StreamReader(ByteSource stream, String label, boolean decompress) {
        this.decompress = decompress;
        this.stream = stream;
        this.label = label;
    }

    @Override
    public void sendTo(TreeSink sink) throws IOException {
        Caller self = Caller.self();
        Instant now = Instant.now();
        Metadata metadata =
                new Metadata(FileType.FILE, PERMISSIONS, self.uid(), self.gid(), now, now, 0, new byte[0], Map.of());
        try (Decompressor inside = decompress ? new Decompressor(this::read, label) : null) {
            sink.put(
                    new TreeEntry(null, metadata, TreeEntry.UNKNOWN, null),
                    out -> out.pull(inside != null ? inside : this::read, Long.MAX_VALUE));
        }
    }

    private int read(byte[] into, int offset, int length) throws SourceException {
        try {
            return stream.read(into, offset, length);
        } catch (SourceException e) {
            throw e;
        } catch (IOException e) {
            throw new SourceException(label + ": cannot read: " + e.getMessage());
        }
    }
}
