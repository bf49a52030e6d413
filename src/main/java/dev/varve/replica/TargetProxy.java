package dev.varve.replica;

import static dev.varve.replica.TargetProtocol.*;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.folder.SettingsFile;
import dev.varve.folder.VolumeConfig;
import dev.varve.mirror.Head;
import dev.varve.mirror.ReplicaState;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.List;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;

/** A target in another process. Calls that have no result do not wait for their answers, so the line stays full. */
public final class TargetProxy implements Target {
    /** So few answers fit into any pipe, and the two ends cannot both be stuck writing. */
    private static final int UNANSWERED = 48;

    private final Channel channel;
    private final String origin;
    private int unanswered;

    /** {@code origin} goes before the other end's messages. */
    public TargetProxy(Channel channel, String origin) {
        this.channel = channel;
        this.origin = origin;
    }

    @Override
    public void lock() throws IOException {
        call(message(LOCK));
    }

    @Override
    public Contents inspect() throws IOException {
        Decoder in = call(message(INSPECT));
        String kind = text(in);
        String id = text(in);
        byte[] head = in.sized();
        NavigableMap<String, Long> files = new TreeMap<>();
        for (Decoder page = call(message(FILES)); page.remaining() > 0; page = call(message(FILES))) {
            while (page.remaining() > 0) {
                String name = text(page);
                long size = page.varint();
                // A later release may keep further kinds of files.
                if (FileNames.isValid(name)) {
                    files.put(name, size);
                }
            }
        }
        return new Contents(
                named(Kind.values(), kind).orElseThrow(TargetProtocol::violation),
                id.isEmpty() ? null : VolumeConfig.parseId(id),
                head.length == 0 ? null : Head.parse(new SettingsFile(head, "the target's head")),
                state(in),
                state(in),
                files);
    }

    @Override
    public byte[] read(String name, long position, int length) throws IOException {
        return call(text(message(READ), name).varint(position).varint(length)).sized();
    }

    @Override
    public void begin(List<String> leftOver, ReplicaState pending, byte[] config) throws IOException {
        postNames(leftOver);
        call(state(message(BEGIN), pending).sized(config));
    }

    @Override
    public void create(List<String> names, long length) throws IOException {
        postNames(names);
        post(message(CREATE).varint(length));
    }

    @Override
    public void append(byte[] bytes) throws IOException {
        for (int at = 0; at < bytes.length; at += MAX_BYTES) {
            int count = Math.min(MAX_BYTES, bytes.length - at);
            post(new Encoder(count + 16).varint(APPEND).raw(bytes, at, count));
        }
    }

    @Override
    public void finish(int checksum) throws IOException {
        post(message(FINISH).fixed(checksum, Integer.BYTES));
    }

    @Override
    public void commit(ReplicaState state) throws IOException {
        call(state(message(COMMIT), state));
    }

    @Override
    public long prune(List<String> obsolete, boolean restored) throws IOException {
        postNames(obsolete);
        return call(message(PRUNE).varint(restored ? 1 : 0)).varint();
    }

    @Override
    public void promote() throws IOException {
        call(message(PROMOTE));
    }

    @Override
    public void close() throws IOException {
        channel.close();
    }

    private static Encoder message(int call) {
        return new Encoder().varint(call);
    }

    private void postNames(List<String> names) throws IOException {
        for (int at = 0; at < names.size(); at += NAMES_PER_MESSAGE) {
            Encoder out = message(NAMES);
            names.subList(at, Math.min(names.size(), at + NAMES_PER_MESSAGE)).forEach(name -> text(out, name));
            post(out);
        }
    }

    private void post(Encoder message) throws IOException {
        awaitAnswers(UNANSWERED - 1);
        channel.send(message.array(), message.size());
        unanswered++;
    }

    /** All earlier calls have succeeded before this one is sent. */
    private Decoder call(Encoder message) throws IOException {
        awaitAnswers(0);
        post(message);
        return answer();
    }

    private void awaitAnswers(int left) throws IOException {
        while (unanswered > left) {
            answer();
        }
    }

    private Decoder answer() throws IOException {
        Decoder in = new Decoder(channel.receive());
        unanswered--;
        long status = in.varint();
        if (status == DONE) {
            return in;
        }
        String message = origin + text(in);
        if (status == NO_SUCH_FILE) {
            throw new NoSuchFileException(message);
        }
        Reason reason = named(Reason.values(), text(in)).orElse(null);
        throw reason == null ? new IOException(message) : new VarveException(reason, message);
    }

    private static <E extends Enum<E>> Optional<E> named(E[] constants, String name) {
        return Stream.of(constants).filter(one -> one.name().equals(name)).findFirst();
    }
}
