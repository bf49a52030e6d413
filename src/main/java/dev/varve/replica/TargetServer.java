package dev.varve.replica;

import static dev.varve.replica.TargetProtocol.*;

import dev.varve.VarveException;
import dev.varve.mirror.Head;
import dev.varve.mirror.ReplicaState;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Map;

/** Makes the calls of a {@link TargetProxy} on the real target. */
public final class TargetServer {
    private static final int MAX_FAILURE = 600;

    private final Target target;
    private List<String> names = new ArrayList<>();
    private Iterator<Map.Entry<String, Long>> files = Collections.emptyIterator();

    public TargetServer(Target target) {
        this.target = target;
    }

    /** Whatever fails is part of the answer. */
    public byte[] answer(byte[] message) {
        try {
            Encoder out = new Encoder().varint(DONE);
            run(new Decoder(message), out);
            return out.toBytes();
        } catch (NoSuchFileException e) {
            return text(new Encoder().varint(NO_SUCH_FILE), e.getMessage()).toBytes();
        } catch (IOException e) {
            String why = Failures.describe(e);
            Encoder out = text(new Encoder().varint(FAILED), why.substring(0, Math.min(MAX_FAILURE, why.length())));
            return text(out, e instanceof VarveException known ? known.reason().name() : null)
                    .toBytes();
        }
    }

    private void run(Decoder in, Encoder out) throws IOException {
        switch (in.upTo(Integer.MAX_VALUE)) {
            case LOCK -> target.lock();
            case INSPECT -> inspect(out);
            case FILES -> {
                for (int count = 0; count < NAMES_PER_MESSAGE && files.hasNext(); count++) {
                    Map.Entry<String, Long> file = files.next();
                    text(out, file.getKey()).varint(file.getValue());
                }
            }
            case READ -> out.sized(target.read(text(in), in.varint() & Long.MAX_VALUE, in.upTo(MAX_BYTES)));
            case NAMES -> {
                while (in.remaining() > 0) {
                    names.add(text(in));
                }
            }
            case BEGIN -> target.begin(takeNames(), requireState(in), in.sized());
            case CREATE -> target.create(takeNames(), in.varint());
            case APPEND -> target.append(in.raw(in.remaining()));
            case FINISH -> target.finish((int) in.fixed(Integer.BYTES));
            case COMMIT -> target.commit(requireState(in));
            case PRUNE -> out.varint(target.prune(takeNames(), in.varint() != 0));
            case PROMOTE -> target.promote();
            default -> throw violation();
        }
    }

    private void inspect(Encoder out) throws IOException {
        Target.Contents contents = target.inspect();
        Head head = contents.head();
        text(out, contents.kind().name());
        text(out, contents.id());
        text(out, head == null ? null : head.encode());
        state(state(out, contents.state()), contents.pending());
        files = contents.files().entrySet().iterator();
    }

    private List<String> takeNames() {
        List<String> taken = names;
        names = new ArrayList<>();
        return taken;
    }

    private static ReplicaState requireState(Decoder in) throws VarveException {
        ReplicaState state = state(in);
        if (state == null) {
            throw violation();
        }
        return state;
    }
}
