package dev.varve.namespace.rules;

import dev.varve.FileState;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.inode.Protection;
import dev.varve.namespace.inode.VersionLock;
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
        for (String glob : policy.retains() || policy.keepsVersions() ? policy.lockExclude() : List.<String>of()) {
            globs.add(new Glob(glob));
        }
        return globs;
    }

    public Policy policy() {
        return policy;
    }

    /** Only regular files are ever drafts; other entries have no content to write. */
    public FileState state(Inode inode) {
        Protection protection = inode.protection();
        if (isFrozen(inode) || protection.version().hold() || isRetained(protection.version())) {
            return FileState.LOCKED;
        }
        return inode.type() != FileType.FILE || hasCome(protection.sealsAt()) ? FileState.SEALED : FileState.DRAFT;
    }

    /** Whether an entry refuses every change. If only its version is locked, a change leaves that as a former one. */
    public boolean isFrozen(Inode inode) {
        return inode.protection().hold() || isRetained(inode.protection());
    }

    /** Whether a time has come by the host's clock and by the volume's. */
    public boolean hasPassed(Instant time) {
        return !time.isAfter(clock.trusted());
    }

    /** When an entry is frozen, for as long as its protection stays as it is. */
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

    /** Refuses opening to write, truncating and allocating, unless the file is a draft or leaves a version. */
    public void checkWritable(Inode inode, VolumePath path) throws VarveException {
        if (policy.keepsVersions() ? isFrozen(inode) : state(inode) != FileState.DRAFT) {
            throw path.failure(Reason.REFUSED, "cannot write: " + why(inode));
        }
    }

    /** Refuses an action, such as "delete", on a frozen entry. */
    public void checkUnlocked(Inode inode, VolumePath path, String action) throws VarveException {
        if (isFrozen(inode)) {
            throw path.failure(Reason.REFUSED, "cannot " + action + ": " + why(inode));
        }
    }

    /** Refuses a retention that ends before the one in force. */
    public void checkLengthens(Inode inode, VolumePath path, Instant until) throws VarveException {
        if (isRetained(inode.protection())
                && until.toEpochMilli() < inode.protection().retainUntil()) {
            throw path.failure(
                    Reason.REFUSED,
                    "retention can only be lengthened, and it runs until "
                            + Instant.ofEpochMilli(inode.protection().retainUntil()));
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
        return new Protection(0, 0, until.toEpochMilli(), false, old.exempt(), VersionLock.NONE).atLeast(old);
    }

    public Protection held(Inode inode, boolean hold) {
        Protection old = hold ? sealedNow(inode) : inode.protection();
        return new Protection(old.sealsAt(), old.locksAt(), old.retainUntil(), hold, old.exempt(), old.version());
    }

    /** The protection of an entry that, if it is a draft, is sealed without waiting for its grace. */
    public Protection sealedNow(Inode inode) {
        Protection old = inode.protection();
        return state(inode) == FileState.DRAFT ? sealing(old.exempt(), 0).atLeast(old) : old;
    }

    /** The protection of a version that becomes a former one. It keeps the lock that it has, but gets none that was due. */
    public Protection superseded(Protection old) {
        VersionLock lock = old.version();
        VersionLock kept = isRetained(lock) ? new VersionLock(0, lock.retainUntil(), false) : VersionLock.NONE;
        return new Protection(0, Protection.NEVER, 0, false, old.exempt(), kept.withHold(lock.hold()));
    }

    private Protection sealing(boolean exemptName, long delay) {
        long now = clock.elapsed();
        long sealsAt = delay == 0 ? 0 : now + delay;
        if (exemptName || !policy.retains()) {
            return new Protection(sealsAt, Protection.NEVER, 0, false, exemptName, VersionLock.NONE);
        }
        long wait = delay + policy.lockAfter().millis();
        // Rounded up to the second, which is how it is shown.
        long until = (policy.retain().after(clock.latest().plusMillis(wait)).toEpochMilli() + 999) / 1000 * 1000;
        return policy.keepsVersions()
                ? new Protection(sealsAt, Protection.NEVER, 0, false, false, new VersionLock(now + wait, until, false))
                : new Protection(sealsAt, now + wait, until, false, false, VersionLock.NONE);
    }

    /** Whether a name is among those that the policy excludes. */
    public boolean isExempt(Name name) {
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

    private boolean isRetained(VersionLock lock) {
        return hasCome(lock.locksAt()) && clock.trusted().toEpochMilli() < lock.retainUntil();
    }

    private boolean hasCome(long moment) {
        return moment != Protection.NEVER && clock.elapsed() >= moment;
    }

    /** What protects an entry that is not a draft, for a refusal. */
    public String why(Inode inode) {
        Protection protection = inode.protection();
        if (protection.hold() || (protection.version().hold() && !isFrozen(inode))) {
            return "it is locked by a legal hold";
        }
        if (!isRetained(protection) && !isRetained(protection.version())) {
            return "it is sealed, so its content is final; a volume with --versions would take the change and keep"
                    + " the old content (`varve set VOLUME versions 30d`)";
        }
        long until = isRetained(protection)
                ? protection.retainUntil()
                : protection.version().retainUntil();
        boolean clockInDoubt = clock.now().toEpochMilli() >= until;
        return "it is locked by retention until " + Instant.ofEpochMilli(until)
                + (clockInDoubt ? " (the host's clock has jumped; if it is right, run `varve clock --confirm`)" : "");
    }
}
