package dev.varve.fuse;

import dev.varve.libc.Errno;
import dev.varve.namespace.path.VolumePath;
import dev.varve.storage.Allowance;
import dev.varve.storage.Budget;
import org.slf4j.LoggerFactory;

/** What one handle takes from the memory budget for as long as it is open. Without room for it, opening fails. */
record HandleCharge(Allowance share, int bytes) {
    /** A handle and its rows in the tables of open files, without its path. */
    private static final int BYTES = 768;

    static HandleCharge of(Budget budget, VolumePath path, boolean writable) throws Errors.Rejection {
        return take(writable ? budget.writeHandles() : budget.readHandles(), BYTES + path.bytes().length);
    }

    void refund() {
        share.give(bytes);
    }

    private static HandleCharge take(Allowance share, int bytes) throws Errors.Rejection {
        if (!share.tryTake(bytes)) {
            LoggerFactory.getLogger(HandleCharge.class)
                    .warn(
                            "refused: as many files and folders are open as VARVE_MEMORY allows; close some, or raise it");
            throw new Errors.Rejection(Errno.ENFILE);
        }
        return new HandleCharge(share, bytes);
    }
}
