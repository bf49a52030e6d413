package dev.varve.storage;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.zip.CRC32C;

/**
 * Is shown a file's stored bytes in order, and tells whether they are an intact header and whole envelopes. It only
 * compares checksums, and understands no payload.
 */
public final class EnvelopeVerifier {
    private final Framing framing;
    private final CRC32C crc = new CRC32C();
    private ByteBuffer head = ByteBuffer.allocate(Framing.HEADER_SIZE);
    private long position;
    private int payloadLeft;
    private boolean broken;

    public EnvelopeVerifier(Framing framing) {
        this.framing = framing;
    }

    public void update(byte[] bytes, int offset, int length) {
        for (int done = 0; done < length && !broken; ) {
            boolean inHead = head.hasRemaining();
            int count = Math.min(length - done, inHead ? head.remaining() : payloadLeft);
            if (inHead) {
                head.put(bytes, offset + done, count);
            } else {
                crc.update(bytes, offset + done, count);
                payloadLeft -= count;
            }
            done += count;
            position += count;
            if (!head.hasRemaining()) {
                advance(inHead);
            }
        }
    }

    /** Whether all so far is intact, and ends where an envelope does. */
    public boolean isWhole() {
        return !broken && position > 0 && head.position() == 0;
    }

    private void advance(boolean headEnded) {
        if (position == Framing.HEADER_SIZE) {
            broken = !Arrays.equals(head.array(), framing.header());
            head = ByteBuffer.allocate(Framing.HEAD_SIZE);
            return;
        }
        if (headEnded) {
            payloadLeft = framing.payloadLength(head.array(), 0, position - Framing.HEAD_SIZE);
            broken = payloadLeft < 0;
            crc.reset();
        }
        if (payloadLeft == 0) {
            broken = head.getInt(8) != (int) crc.getValue();
            head.clear();
        }
    }
}
