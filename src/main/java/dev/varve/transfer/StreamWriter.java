package dev.varve.transfer;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.io.IOException;
import java.io.OutputStream;

/** Writes one file's content to a stream, holes as zeros. */
public final class StreamWriter extends Content.CopyingSink implements TreeSink {
    private final OutputStream out;
    private final byte[] zeros = new byte[64 << 10];

    public StreamWriter(OutputStream out) {
        this.out = out;
    }

    @Override
    public void enter(TreeEntry folder) throws IOException {
        throw new VarveException(Reason.IS_A_FOLDER, "a folder cannot be written to a stream");
    }

    @Override
    public void leave() {}

    @Override
    public void put(TreeEntry entry, Content content) throws IOException {
        content.writeTo(this);
        out.flush();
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
