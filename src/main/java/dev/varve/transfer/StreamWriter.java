package dev.varve.transfer;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import java.io.OutputStream;

/** Writes one file's content to a stream, holes as zeros. */
public final class StreamWriter extends Content.CopyingSink implements TreeSink {
    private final OutputStream out;
    private final VolumePath path;
    private final byte[] zeros = new byte[64 << 10];

    /** {@code path} names the file in messages. */
    public StreamWriter(OutputStream out, VolumePath path) {
        this.path = path;
        this.out = out;
    }

    @Override
    public void enter(TreeEntry folder) throws IOException {
        throw notAFile();
    }

    @Override
    public void leave() {}

    @Override
    public void put(TreeEntry entry, Content content) throws IOException {
        if (!entry.isFile()) {
            throw notAFile();
        }
        content.writeTo(this);
        out.flush();
    }

    private VarveException notAFile() {
        return path.failure(
                Reason.INVALID, "only a regular file can be written to a stream; give a path as TARGET, or --tar");
    }

    @Override
    public void bytes(byte[] array, int offset, int length) throws IOException {
        out.write(array, offset, length);
    }

    @Override
    public void zeros(long length) throws IOException {
        for (long left = length; left > 0; left -= zeros.length) {
            out.write(zeros, 0, (int) Math.min(left, zeros.length));
        }
    }
}
