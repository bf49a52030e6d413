package dev.varve.namespace.rules;

import dev.varve.FileState;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Protection;
import dev.varve.namespace.path.Glob;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;

/** The write-once rules: the one place that says what state an entry is in and what that state refuses. */
public final class WriteOnceRules {
    private volatile Policy policy;
    private final VolumeClock clock;
    private volatile List<Glob> exempt;

    public WriteOnceRules(Policy policy, VolumeClock clock) throws VarveException {
        this.policy = policy;
        this.clock = clock;
        this.exempt = exemptions(policy);
    }

    /** For what seals from now on; an entry keeps the protection that it has. The caller holds the tree's lock. */
    public void setPolicy(Policy changed) throws VarveException {
        exempt = exemptions(changed);
        policy = changed;
    }

    private static List<Glob> exemptions(Policy policy) throws VarveException {
        List<Glob> globs = new ArrayList<>();
        for (String glob : policy.retains() ? policy.lockExclude() : List.<String>of()) {
            globs.add(new Glob(glob));
        }
        return globs;
    }

    /** Only regular files are ever drafts; other entries have no content to write. */
    public FileState state(Inode inode) {
        Protection protection = inode.protection();
        if (protection.hold() || isRetained(protection)) {
            return FileState.LOCKED;
        }
        return inode.type() != FileType.FILE || hasCome(protection.sealsAt()) ? FileState.SEALED : FileState.DRAFT;
    }

    /** When an entry is locked, for as long as its protection stays as it is. */
    public LockBound bound(Inode inode) {
        Protection protection = inode.protection();
        if (protection.hold() || protection.locksAt() == Protection.NEVER) {
            return protection.hold() ? LockBound.ALWAYS : LockBound.NEVER;
        }
        return asOfNow(new LockBound(Long.MIN_VALUE, protection.locksAt(), protection.retainUntil()));
    }

    /**
     * The same bound, with what has come due counted as begun. Otherwise its union with a retention that is still to
     * begin would seem locked, even if its own have ended.
     */
    public LockBound asOfNow(LockBound bound) {
        return bound.dueAt() != Long.MAX_VALUE && hasCome(bound.dueAt())
                ? new LockBound(Math.max(bound.lockedUntil(), bound.dueUntil()), Long.MAX_VALUE, Long.MIN_VALUE)
                : bound;
    }

    /** Whether an entry within the bound may be locked now. */
    public boolean mayBeLocked(LockBound bound) {
        return clock.trusted().toEpochMilli() < asOfNow(bound).lockedUntil();
    }

    /** Refuses opening to write, truncating and allocating, unless the file is a draft. */
    public void checkWritable(Inode inode, VolumePath path) throws VarveException {
        if (state(inode) != FileState.DRAFT) {
            throw path.failure(Reason.REFUSED, "cannot write: " + why(inode));
        }
    }

    /** Refuses an action, such as "delete", on a locked entry. */
    public void checkUnlocked(Inode inode, VolumePath path, String action) throws VarveException {
        if (state(inode) == FileState.LOCKED) {
            throw path.failure(Reason.REFUSED, "cannot " + action + ": " + why(inode));
        }
    }

    /** Refuses a retention that ends before the one in force. */
    public void checkLengthens(Inode inode, VolumePath path, Instant until) throws VarveException {
        if (isRetained(inode.protection())
                && until.toEpochMilli() < inode.protection().retainUntil()) {
            throw path.failure(
                    Reason.REFUSED, "retention can only be lengthened, and it runs until " + inode.retainUntil());
        }
    }

    public boolean hasShortGrace() {
        return policy.grace().millis() < 1000;
    }

    /** The protection of a new file, or of one that is opened for writing. */
    public Protection draft(Name name) {
        return Protection.draft(isExempt(name));
    }

    /** The protection of a draft whose last writer has closed it. */
    public Protection closed(Protection draft) {
        return sealing(draft.exempt(), policy.grace().millis());
    }

    /** The protection of a file that is sealed at once. */
    public Protection sealed(Name name) {
        return sealing(isExempt(name), 0);
    }

    /**
     * The protection of a file that gets a new name, which may be its only one. A sealed file can only gain by that:
     * the policy starts with its first name that is not excluded, and no later name stops it.
     */
    public Protection named(Protection old, Name name, boolean onlyName) {
        boolean nowExempt = isExempt(name) && (old.exempt() || (onlyName && !hasCome(old.sealsAt())));
        if (nowExempt == old.exempt()) {
            return old;
        }
        if (old.sealsAt() == Protection.NEVER) {
            return Protection.draft(nowExempt);
        }
        Protection renewed = sealing(nowExempt, Math.max(0, old.sealsAt() - clock.elapsed()));
        return nowExempt ? renewed : renewed.atLeast(old);
    }

    /** Locks at once until a time, or until the later time that the entry has or is due to get. */
    public Protection retained(Inode inode, Instant until) {
        Protection old = sealedNow(inode);
        return new Protection(0, 0, until.toEpochMilli(), false, old.exempt()).atLeast(old);
    }

    public Protection held(Inode inode, boolean hold) {
        Protection old = hold ? sealedNow(inode) : inode.protection();
        return new Protection(old.sealsAt(), old.locksAt(), old.retainUntil(), hold, old.exempt());
    }

    /** The protection of an entry that, if it is a draft, is sealed without waiting for its grace. */
    public Protection sealedNow(Inode inode) {
        Protection old = inode.protection();
        return state(inode) == FileState.DRAFT ? sealing(old.exempt(), 0).atLeast(old) : old;
    }

    private Protection sealing(boolean exemptName, long delay) {
        long now = clock.elapsed();
        long sealsAt = delay == 0 ? 0 : now + delay;
        if (exemptName || !policy.retains()) {
            return new Protection(sealsAt, Protection.NEVER, 0, false, exemptName);
        }
        long wait = delay + policy.lockAfter().millis();
        // Rounded up to the second, which is how it is shown.
        long until = (policy.retain().after(clock.latest().plusMillis(wait)).toEpochMilli() + 999) / 1000 * 1000;
        return new Protection(sealsAt, now + wait, until, false, false);
    }

    private boolean isExempt(Name name) {
        for (Glob glob : exempt) {
            if (glob.matches(name)) {
                return true;
            }
        }
        return false;
    }

    private boolean isRetained(Protection protection) {
        return hasCome(protection.locksAt()) && clock.trusted().toEpochMilli() < protection.retainUntil();
    }

    private boolean hasCome(long moment) {
        return moment != Protection.NEVER && clock.elapsed() >= moment;
    }

    private String why(Inode inode) {
        if (inode.isHeld()) {
            return "it is locked by a legal hold";
        }
        if (!isRetained(inode.protection())) {
            return "it is sealed, so its content is final";
        }
        boolean clockInDoubt = clock.now().toEpochMilli() >= inode.protection().retainUntil();
        return "it is locked by retention until " + inode.retainUntil()
                + (clockInDoubt ? " (the host's clock has jumped; if it is right, run `varve clock --confirm`)" : "");
    }
}
