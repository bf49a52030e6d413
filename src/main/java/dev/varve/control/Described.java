package dev.varve.control;

import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Node;
import java.io.IOException;

/** An entry with its details. */
public record Described(Node node, ListRequest.Details details) {
    static Described of(Namespace namespace, Node node) throws IOException {
        return new Described(node, ListRequest.describe(namespace, node));
    }
}
