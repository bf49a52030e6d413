package dev.varve.fuse;

import dev.varve.namespace.inode.Inode;

/**
 * The number by which the kernel knows a file: libfuse's number for its path in the lower half, and the lower half of
 * its inode number, its tag, in the upper.
 *
 * <p>By libfuse's number alone, a file that a command replaces would share its size and cached pages with its
 * successor. With the tag they are two files to the kernel, and each request says which one it means.
 */
final class NodeId {
    static final long ROOT = 1;

    private NodeId() {}

    static long of(long pathNumber, long inode) {
        return pathNumber == ROOT ? ROOT : inode << Integer.SIZE | pathNumber;
    }

    static long pathNumber(long id) {
        return id & 0xffff_ffffL;
    }

    static int tag(long id) {
        return id == ROOT ? (int) Inode.ROOT : (int) (id >>> Integer.SIZE);
    }
}
