package dev.varve.control;

import dev.varve.VarveException;
import dev.varve.control.Protocol.Kind;
import dev.varve.dedup.write.ByteSource;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.Closeable;
import java.io.IOException;
import java.lang.reflect.Type;
import java.nio.ByteBuffer;
import java.nio.channels.CancelledKeyException;
import java.nio.channels.ClosedSelectorException;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import org.jspecify.annotations.Nullable;

/**
 * Frames over a socket: a kind, a length of four bytes, and that many bytes. Any thread may send; one receives. Sent
 * frames wait in a buffer until it is full or flushed.
 */
final class Wire implements Closeable {
    private static final int HEADER = 5;
    private static final int BUFFER = 256 << 10;
    /** More than an entry with all the extended attributes it may have, or a whole command line. */
    private static final int MAX_VALUE = 16 << 20;

    private final SocketChannel channel;
    private final String whenLost;
    private final ByteBuffer out = ByteBuffer.allocateDirect(BUFFER);
    private final ByteBuffer in = ByteBuffer.allocateDirect(BUFFER).flip();
    /** What is left of the frame being received. */
    private int unread;

    /** What a wire that ignores interrupts waits with. */
    private volatile @Nullable Selector selector;

    /** The other end has gone away. */
    static class LostException extends IOException {
        private static final long serialVersionUID = 1L;

        LostException(String message, @Nullable IOException cause) {
            super(message, cause);
        }
    }

    /** {@code whenLost} is the message for a {@link LostException}. */
    Wire(SocketChannel channel, String whenLost) {
        this.channel = channel;
        this.whenLost = whenLost;
    }

    /**
     * An interrupt closes a blocking channel. From now on it is only kept for later, and one thread at a time may send
     * or receive.
     */
    void ignoreInterrupts() throws IOException {
        selector = Selector.open();
        channel.configureBlocking(false);
    }

    void send(Kind kind) throws IOException {
        send(kind, new byte[0], 0, 0);
    }

    void send(Kind kind, Type type, Object value) throws IOException {
        Encoder encoded = new Encoder(256);
        Codec.write(encoded, type, value);
        if (encoded.size() > MAX_VALUE) {
            throw new VarveException(VarveException.Reason.TOO_LARGE, "a request or its answer exceeds 16 MiB");
        }
        send(kind, encoded.array(), 0, encoded.size());
    }

    synchronized void send(Kind kind, byte[] bytes, int offset, int length) throws IOException {
        if (out.remaining() < HEADER) {
            flush();
        }
        out.put(kind.tag).putInt(length);
        for (int done = 0; done < length; ) {
            if (!out.hasRemaining()) {
                flush();
            }
            int count = Math.min(length - done, out.remaining());
            out.put(bytes, offset + done, count);
            done += count;
        }
    }

    synchronized void flush() throws IOException {
        try {
            for (out.flip(); out.hasRemaining(); ) {
                if (channel.write(out) == 0) {
                    await(SelectionKey.OP_WRITE);
                }
            }
        } catch (IOException e) {
            throw new LostException(whenLost, e);
        } finally {
            out.clear();
        }
    }

    /** Moves on to the next frame, whatever is left of this one. */
    Kind next() throws IOException {
        while (unread > 0) {
            fill(1);
            int skipped = Math.min(unread, in.remaining());
            in.position(in.position() + skipped);
            unread -= skipped;
        }
        fill(HEADER);
        Kind kind = Kind.of(in.get());
        unread = in.getInt();
        if (unread < 0) {
            throw Protocol.violation();
        }
        return kind;
    }

    /** The next frame's value, which must be of this kind. */
    <T> T expect(Kind kind, Class<T> type) throws IOException {
        if (next() != kind) {
            throw Protocol.violation();
        }
        return value(type);
    }

    <T> T value(Class<T> type) throws IOException {
        return type.cast(decode(type));
    }

    /** This frame as it is. */
    byte[] bytes() throws IOException {
        if (unread > MAX_VALUE) {
            throw Protocol.violation();
        }
        byte[] bytes = new byte[unread];
        ((ByteSource) this::read).readFully(bytes, 0, bytes.length);
        return bytes;
    }

    /** This frame as a value. */
    Object decode(Type type) throws IOException {
        byte[] bytes = bytes();
        try {
            Object value = Codec.read(new Decoder(bytes), type);
            if (value != null) {
                return value;
            }
        } catch (VarveException e) {
            // A decoder calls this damage, which would put the blame on the volume.
        }
        throw Protocol.violation();
    }

    int unread() {
        return unread;
    }

    /** Reads some of this frame's bytes, as a {@link ByteSource} does. */
    int read(byte[] into, int offset, int length) throws IOException {
        if (unread == 0) {
            return 0;
        }
        fill(1);
        int count = Math.min(Math.min(length, unread), in.remaining());
        in.get(into, offset, count);
        unread -= count;
        return count;
    }

    /** Any thread may call it; sending and receiving then fail. */
    @Override
    public void close() throws IOException {
        Selector waiting = selector;
        try (channel) {
            if (waiting != null) {
                waiting.close();
            }
        }
    }

    private void await(int operation) throws IOException {
        Selector waiting = selector;
        if (waiting == null) {
            return;
        }
        boolean interrupted = Thread.interrupted();
        try {
            channel.register(waiting, operation);
            waiting.select(key -> {});
        } catch (ClosedSelectorException | CancelledKeyException e) {
            throw new IOException("the connection is closed", e);
        } finally {
            if (interrupted) {
                Thread.currentThread().interrupt();
            }
        }
    }

    private void fill(int wanted) throws LostException {
        while (in.remaining() < wanted) {
            int count;
            try {
                in.compact();
                await(SelectionKey.OP_READ);
                count = channel.read(in);
            } catch (IOException e) {
                throw new LostException(whenLost, e);
            } finally {
                in.flip();
            }
            if (count < 0) {
                throw new LostException(whenLost, null);
            }
        }
    }
}
