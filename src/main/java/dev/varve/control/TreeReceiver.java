package dev.varve.control;

import dev.varve.control.Protocol.Kind;
import dev.varve.transfer.Content;
import dev.varve.transfer.Problem;
import dev.varve.transfer.SourceException;
import dev.varve.transfer.TreeEntry;
import dev.varve.transfer.TreeSink;
import dev.varve.transfer.TreeSource;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Receives a tree from a {@link TreeSender}. A file counts only if its sender says that it is whole. */
final class TreeReceiver implements TreeSource {
    private final Wire wire;
    private final Frames frames;
    private final Problem.Listener problems;
    /** How the content of the current entry ended; null while more of it is to come. */
    private @Nullable Kind ending;

    /** Gives the next frame of the tree, having dealt with any others before it. */
    interface Frames {
        Kind next() throws IOException;
    }

    TreeReceiver(Wire wire, Frames frames, Problem.Listener problems) {
        this.wire = wire;
        this.frames = frames;
        this.problems = problems;
    }

    @Override
    public void sendTo(TreeSink sink) throws IOException {
        for (Kind kind = frames.next(); kind != Kind.END; kind = frames.next()) {
            switch (kind) {
                case ENTER -> sink.enter(wire.value(TreeEntry.class));
                case LEAVE -> sink.leave();
                case PUT -> put(wire.value(TreeEntry.class), sink);
                default -> throw Protocol.violation();
            }
        }
    }

    private void put(TreeEntry entry, TreeSink sink) throws IOException {
        ending = null;
        try {
            sink.put(entry, out -> receive(entry, out));
        } catch (SourceException e) {
            if (ending == Kind.REPEATED) {
                problems.problem(e.problem());
            }
        }
        while (ending == null) {
            nextOfContent();
        }
    }

    private void receive(TreeEntry entry, Content.Sink out) throws IOException {
        while (ending == null) {
            Kind kind = nextOfContent();
            if (kind == Kind.BYTES) {
                out.pull(wire::read, wire.unread());
            } else if (kind == Kind.ZEROS) {
                out.zeros(wire.value(Long.class));
            }
        }
        if (ending != Kind.WHOLE) {
            throw new SourceException(entry.name() + ": left out, as another name of a file that was not copied");
        }
    }

    private Kind nextOfContent() throws IOException {
        Kind kind = frames.next();
        switch (kind) {
            case WHOLE, BROKEN, REPEATED -> ending = kind;
            case BYTES, ZEROS -> {}
            default -> throw Protocol.violation();
        }
        return kind;
    }
}
