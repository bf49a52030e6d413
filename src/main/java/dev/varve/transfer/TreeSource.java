package dev.varve.transfer;

import java.io.IOException;

/** Gives a tree to a sink. */
public interface TreeSource {
    void sendTo(TreeSink sink) throws IOException;
}
