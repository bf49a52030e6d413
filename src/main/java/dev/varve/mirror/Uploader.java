package dev.varve.mirror;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.commit.Loss;
import dev.varve.dedup.segments.PackState;
import dev.varve.folder.Feature;
import dev.varve.folder.VolumeConfig;
import dev.varve.index.Setting;
import dev.varve.journal.JournalFile;
import dev.varve.pack.Packs;
import dev.varve.parity.ParityFiles;
import dev.varve.storage.Bucket;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * The writer's side. It keeps the one order that is safe: packs, the journal files that need them, the head that makes
 * those count, a look for a successor, and only then deletions. One thread at a time.
 */
final class Uploader {
    private final Link link;
    private final RemoteStorage storage;
    private final LocalVolume volume;
    private final Deletions deletions;

    /**
     * A moment at which the journal refers to no pack that can still grow.
     *
     * @param packs the lengths of those that are still to upload
     * @param deleted the files that the volume does without from here on
     */
    private record Point(Head head, List<JournalFile> journal, Map<String, Long> packs, List<String> deleted) {}

    Uploader(Link link, RemoteStorage storage, LocalVolume volume) {
        this.link = link;
        this.storage = storage;
        this.volume = volume;
        this.deletions = new Deletions(link, storage.tombstones(), volume);
    }

    /** Uploads the packs that are closed and committed. Returns whether there were any. */
    boolean uploadPacks() throws IOException {
        Map<String, Long> packs = finishedPacks();
        if (!packs.isEmpty()) {
            checkWriter();
            uploadAll(packs);
        }
        return !packs.isEmpty();
    }

    /** Makes the bucket hold every change so far. */
    void publish() throws IOException {
        while (true) {
            Loss loss = Loss.in(volume.index());
            if (loss != null) {
                throw new VarveException(
                        Reason.DAMAGED,
                        "the bucket keeps its state while " + loss
                                + " here; attach a new folder, or run `varve check`");
            }
            if (volume.parity().isEnabled()) {
                volume.committer().commit(true);
                volume.parity().finishDue();
            }
            Point point = volume.committer().withFilesClosed(this::point);
            Heads.Listing listing = checkWriter();
            if (!point.head().equals(link.state().head())) {
                if (!upload(point)) {
                    continue;
                }
                listing = offer(point.head());
            } else {
                // A mended pack changes nothing in the journal.
                uploadAll(point.packs());
            }
            link.heads.prune(listing);
            deletions.deleteExpired(point.deleted());
            return;
        }
    }

    /** Publishes everything, and gives up the role of writer. */
    void release() throws IOException {
        publish();
        RemoteState state = link.state();
        Head last = state.head();
        // The folder steps down first: if the rest fails, the next writer merely has to take over.
        link.save(RemoteState.following(last));
        link.heads.publish(last.releasedBy(last.epoch()), features(), state.offered() + 1);
    }

    /** Fails, for good, if the bucket has a successor's claim or a head that this folder did not send. */
    Heads.Listing checkWriter() throws IOException {
        RemoteState state = link.state();
        if (state.role() == RemoteState.Role.WRITER) {
            Heads.Listing listing = link.heads.list();
            if (!listing.claims().contains(state.claim())) {
                throw Bucket.refusal(link.settings.address() + " does not hold this volume");
            }
            if (listing.newestEpoch() == state.epoch()
                    && listing.newestHead().compareTo(Heads.headName(state.epoch(), state.offered())) <= 0) {
                return listing;
            }
            link.save(new RemoteState(RemoteState.Role.SUPERSEDED, state.claim(), state.offered(), state.head()));
        }
        throw requireNonNull(link.refusal());
    }

    private Point point(long start, long last) throws IOException {
        List<JournalFile> journal = volume.disk().journalFiles();
        if (journal.isEmpty() || journal.get(0).first() > start) {
            throw new VarveException(
                    Reason.DAMAGED,
                    "the bucket keeps its state while journal files are missing here; run `varve check --repair`");
        }
        Head head = Head.of(volume.disk().envelopes(), link.state().epoch(), last, journal);
        return new Point(head, journal, finishedPacks(), storage.tombstones().names());
    }

    /** False if a collection has deleted some of the files meanwhile, so that only a later point can be published. */
    private boolean upload(Point point) throws IOException {
        JournalFile published = link.state().head().newest();
        boolean whole = uploadAll(point.packs());
        if (whole) {
            link.transfer(
                    point.journal().stream()
                            .filter(pair -> pair.isAfter(published))
                            .toList(),
                    this::uploadPair);
        }
        // A checkpoint deletes from the oldest pair on, but passes over those that a replication keeps.
        return whole
                && point.journal().stream()
                        .filter(pair -> pair.isAfter(published)
                                || pair.equals(point.head().oldest()))
                        .allMatch(pair ->
                                pair.names().stream().anyMatch(name -> Files.exists(link.folder.resolve(name))));
    }

    /** False if a collection has deleted some of the packs meanwhile. */
    private boolean uploadAll(Map<String, Long> packs) throws IOException {
        AtomicBoolean whole = new AtomicBoolean(true);
        link.transfer(packs.entrySet(), pack -> {
            String name = pack.getKey();
            try {
                storage.upload(name, pack.getValue());
            } catch (NoSuchFileException e) {
                if (ParityFiles.packOf(name) >= 0) {
                    storage.abandon(name);
                    return;
                }
                // One that has vanished otherwise must not be waited for, nor be left out of a head unnoticed.
                if (volume.packs().findCommitted(Packs.id(name)) != null) {
                    throw new VarveException(
                            Reason.DAMAGED, name + " was lost before its upload; run `varve check`", e);
                }
                whole.set(false);
            }
        });
        return whole.get();
    }

    private void uploadPair(JournalFile pair) throws IOException {
        for (String name : pair.names()) {
            try {
                Path file = link.folder.resolve(name);
                link.bucket.put(name, file, Files.size(file));
            } catch (NoSuchFileException e) {
                // A crash came before this copy was begun, or a checkpoint has replaced it.
            }
        }
    }

    private Heads.Listing offer(Head head) throws IOException {
        RemoteState before = link.state();
        long serial = before.offered() + 1;
        link.save(new RemoteState(before.role(), before.claim(), serial, before.head()));
        link.heads.publish(head, features(), serial);
        Heads.Listing listing = checkWriter();
        if (before.head().record() > 0 && !head.oldest().equals(before.head().oldest())) {
            deletions.retireJournal(head);
        }
        link.save(new RemoteState(before.role(), before.claim(), serial, head));
        return listing;
    }

    /** Features are never turned off, so those of now cover every earlier point. */
    private Set<Feature> features() throws IOException {
        byte[] config = volume.index().get(Setting.CONFIG.key());
        return config == null ? Set.of() : VolumeConfig.recorded(config).features();
    }

    private Map<String, Long> finishedPacks() throws IOException {
        Map<String, Long> packs = new TreeMap<>();
        for (String name : storage.waiting()) {
            PackState state = volume.packs().findCommitted(RemoteStorage.packOf(name));
            if (state != null && ParityFiles.packOf(name) >= 0) {
                packs.put(name, Long.MAX_VALUE);
            } else if (state != null && (state.isClosed() || !storage.wasCreatedHere(name))) {
                packs.put(name, state.length());
            }
        }
        return packs;
    }
}
