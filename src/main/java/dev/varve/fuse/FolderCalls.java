package dev.varve.fuse;

import dev.varve.libc.Errno;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.inode.Node;
import dev.varve.storage.Budget;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/** The calls on open folders. */
final class FolderCalls {
    private final Namespace namespace;
    private final Nodes nodes;
    private final Offsets offsets;
    private final Budget budget;
    private final Map<Long, Listing> listings = new ConcurrentHashMap<>();
    private final AtomicLong lastHandle = new AtomicLong();

    FolderCalls(Namespace namespace, Nodes nodes, Offsets offsets, Budget budget) {
        this.namespace = namespace;
        this.nodes = nodes;
        this.offsets = offsets;
        this.budget = budget;
    }

    /** Returns the handle. */
    long open(Request request) throws IOException {
        Node folder = nodes.current(request.subject(), request);
        long handle = lastHandle.incrementAndGet();
        HandleCharge charge = HandleCharge.of(budget, folder.path(), false);
        listings.put(handle, new Listing(namespace, nodes, offsets, request.subject(), folder, charge));
        return handle;
    }

    /** Returns the length of the page. */
    int read(long handle, long offset, Replies.Page page) throws IOException {
        Listing listing = listings.get(handle);
        if (listing == null) {
            throw new Errors.Rejection(Errno.EBADF);
        }
        listing.read(offset, page);
        return page.length();
    }

    void release(long handle) {
        Listing listing = listings.remove(handle);
        if (listing != null) {
            listing.charge.refund();
        }
    }
}
