package dev.varve.mirror;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.commit.Loss;
import dev.varve.journal.JournalFile;
import dev.varve.storage.Bucket;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The side of a folder that only reads: it keeps up with the newest head, and may take over. One thread at a time. */
final class Follower {
    private final Link link;
    private final LocalVolume volume;
    private volatile Heads.@Nullable Newest known;

    Follower(Link link, LocalVolume volume) {
        this.link = link;
        this.volume = volume;
    }

    /** While a successor has claimed but not published, it is not known which head it began from: none is taken. */
    void catchUp() throws IOException {
        Heads.Newest newest = newest();
        if (newest.settled()) {
            apply(newest.head(), Heads.serialOf(newest.name()));
        } else {
            apply(link.state().head(), link.state().offered());
        }
    }

    /**
     * Makes this folder the writer from its next opening on.
     *
     * @param force whether to supersede a writer that has not released the volume
     */
    void takeOver(boolean force) throws IOException {
        Heads.Newest before = newest();
        if (!force) {
            checkReleased(before, link.settings);
        }
        int epoch = force ? link.heads.list().newestEpoch() : before.head().epoch();
        String claim = link.heads.claim(Math.max(epoch, before.head().epoch()) + 1);
        // Only a head that is read after the claim is sure to have all that the old writer has acknowledged.
        Head pinned = newest().head();
        if (pinned.epoch() >= Heads.epochOf(claim)) {
            throw new VarveException(
                    Reason.BUSY, "another machine has become the writer of " + link.settings.address());
        }
        apply(pinned, 0);
        link.save(new RemoteState(RemoteState.Role.WRITER, claim, 0, pinned));
    }

    /** Whether the bucket was a replica when it was last seen. */
    boolean followsReplica() {
        Heads.Newest last = known;
        return last != null && last.isReplica() && last.settled();
    }

    static void checkReleased(Heads.Newest newest, RemoteSettings settings) throws VarveException {
        if (!newest.head().released() || !newest.settled()) {
            throw new VarveException(
                    Reason.BUSY,
                    settings.address().url()
                            + " has a writer; add --read-only to follow it, or --take-over if it is gone or must stop");
        }
    }

    private Heads.Newest newest() throws IOException {
        Heads.Newest newest = link.heads.newest(known);
        if (!newest.head().id().equals(volume.disk().id())) {
            throw Bucket.refusal(link.settings.address() + " holds another volume");
        }
        newest.head()
                .authenticate(volume.disk().envelopes(), link.settings.address().url() + "/" + newest.name());
        known = newest;
        return newest;
    }

    /** A superseded writer's last head may arrive after its successor has begun from the one before. */
    private static void checkContinues(Head next, Head mine) throws VarveException {
        JournalFile at = mine.newest();
        boolean cutOff = next.ends().stream().anyMatch(end -> end.epoch() == at.epoch() && at.isAfter(end));
        if (cutOff || (next.oldest().epoch() > at.epoch() && next.oldest().first() < mine.record())) {
            throw new VarveException(
                    Reason.DAMAGED, "this folder holds changes of a superseded writer; attach a new folder");
        }
    }

    private void apply(Head head, long serial) throws IOException {
        checkContinues(head, link.state().head());
        boolean fresh = !head.equals(link.state().head());
        // With a loss, the records that are missing are not to be had.
        if (fresh || (volume.index().projection().position() < head.record() && Loss.in(volume.index()) == null)) {
            JournalCopy journal = new JournalCopy(link);
            volume.follower()
                    .follow(
                            head.record(),
                            link.folder.resolve(BucketMirror.FOLDER),
                            () -> {
                                if (fresh) {
                                    journal.fetch(head);
                                    link.save(new RemoteState(RemoteState.Role.FOLLOWER, "", serial, head));
                                }
                            },
                            () -> JournalCopy.dropBefore(volume, head.oldest()));
        }
    }
}
