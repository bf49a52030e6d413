package dev.varve.namespace.inode;

import dev.varve.namespace.path.VolumePath;

/** An inode, with the path by which it was reached. It stays valid across renames; the path is for messages. */
public record Node(VolumePath path, long inode, FileType type) {}
