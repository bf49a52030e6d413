package dev.varve.fuse;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.libc.Errno;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** Finds the entry that a request means: the one at its path, or else one that lost that path while it was open. */
final class Nodes {
    private final Namespace namespace;

    /** The files that are open, by their {@link NodeId#tag}. */
    private final Map<Integer, Pin> open = new ConcurrentHashMap<>();

    private record Pin(Node node, int handles) {}

    Nodes(Namespace namespace) {
        this.namespace = namespace;
    }

    /** jnr-fuse has decoded each byte as one character. */
    static byte[] bytes(String text) {
        return text.getBytes(ISO_8859_1);
    }

    static VolumePath path(String path) throws VarveException {
        return VolumePath.of(bytes(path));
    }

    /** The request's subject, whether or not the path still leads to it. */
    Node subject(String path) throws IOException {
        Node named = atPath(path);
        if (named != null) {
            return named;
        }
        Pin pin = open.get(NodeId.tag(Session.request().subject()));
        if (pin == null) {
            throw new Errors.Rejection(Errno.ESTALE);
        }
        return pin.node();
    }

    /** The request's subject. If its path now leads to another file, ESTALE makes the kernel look it up again. */
    Node current(String path) throws IOException {
        Node node = Session.request().isNameless() ? subject(path) : atPath(path);
        if (node == null) {
            throw new Errors.Rejection(Errno.ESTALE);
        }
        return node;
    }

    void pin(Node node) {
        open.merge((int) node.inode(), new Pin(node, 1), (old, fresh) -> new Pin(node, old.handles() + 1));
    }

    void unpin(Node node) {
        open.computeIfPresent(
                (int) node.inode(), (tag, old) -> old.handles() == 1 ? null : new Pin(old.node(), old.handles() - 1));
    }

    private @Nullable Node atPath(String path) throws IOException {
        try {
            Node node = namespace.find(path(path));
            return node != null
                            && (int) node.inode()
                                    == NodeId.tag(Session.request().subject())
                    ? node
                    : null;
        } catch (VarveException e) {
            if (e.reason() == Reason.NOT_A_FOLDER) {
                return null;
            }
            throw e;
        }
    }
}
