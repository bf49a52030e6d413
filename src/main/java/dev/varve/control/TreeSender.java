package dev.varve.control;

import dev.varve.control.Protocol.Kind;
import dev.varve.transfer.Content;
import dev.varve.transfer.Links;
import dev.varve.transfer.ParentLookup;
import dev.varve.transfer.SourceException;
import dev.varve.transfer.TreeEntry;
import dev.varve.transfer.TreeSink;
import dev.varve.transfer.TreeSource;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Sends a tree over the socket, for a {@link TreeReceiver}. */
final class TreeSender extends Content.CopyingSink implements TreeSink {
    private final Wire wire;
    private final Links<Boolean> links = Links.forSender();
    private final @Nullable ParentLookup parent;
    private boolean streaming;

    private TreeSender(Wire wire, @Nullable ParentLookup parent) {
        this.parent = parent;
        this.wire = wire;
    }

    static void send(TreeSource source, Wire wire, @Nullable ParentLookup parent) throws IOException {
        source.sendTo(new TreeSender(wire, parent));
        wire.send(Kind.END);
        wire.flush();
    }

    @Override
    public void enter(TreeEntry folder) throws IOException {
        wire.send(Kind.ENTER, TreeEntry.class, folder);
    }

    @Override
    public void leave() throws IOException {
        wire.send(Kind.LEAVE);
    }

    @Override
    public void put(TreeEntry entry, Content content) throws IOException {
        wire.send(Kind.PUT, TreeEntry.class, entry);
        if (links.earlier(entry) != null) {
            wire.send(Kind.REPEATED);
            return;
        }
        streaming = entry.isStream();
        flushIfStreaming();
        try {
            content.writeTo(this);
        } catch (SourceException e) {
            wire.send(Kind.BROKEN);
            throw e;
        }
        wire.send(Kind.WHOLE);
        links.remember(entry, true);
    }

    @Override
    public ParentLookup parentLookup() {
        return parent != null ? parent : TreeSink.super.parentLookup();
    }

    @Override
    public void bytes(byte[] array, int offset, int length) throws IOException {
        wire.send(Kind.BYTES, array, offset, length);
        flushIfStreaming();
    }

    @Override
    public void zeros(long length) throws IOException {
        wire.send(Kind.ZEROS, Long.class, length);
    }

    /** A stream's next bytes may be long in coming. */
    private void flushIfStreaming() throws IOException {
        if (streaming) {
            wire.flush();
        }
    }
}
