package dev.varve.mirror;

import dev.varve.journal.JournalFile;
import dev.varve.pack.Packs;
import dev.varve.storage.Bucket;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.slf4j.LoggerFactory;

/**
 * Deletes from the bucket what the volume has done without for {@code keep-deleted}. The {@link Uploader} calls it only
 * after a head that no successor's claim has followed.
 */
final class Deletions {
    private final Link link;
    private final Tombstones tombstones;
    private final LocalVolume volume;

    Deletions(Link link, Tombstones tombstones, LocalVolume volume) {
        this.link = link;
        this.tombstones = tombstones;
        this.volume = volume;
    }

    /** Starts the grace period of the journal files that a head does without. */
    void retireJournal(Head head) throws IOException {
        for (Bucket.Item item : link.bucket.list("journal/")) {
            JournalFile pair = JournalFile.named(item.name());
            if (pair != null && !pair.isAfter(head.newest()) && !head.counts(pair)) {
                tombstones.add(item.name());
                tombstones.age(item.name(), now());
            }
        }
    }

    /** Of the packs, only those go that were given up {@code before} the newest head was made. */
    void deleteExpired(List<String> before) throws IOException {
        List<String> expired = new ArrayList<>();
        for (String name : tombstones.names()) {
            JournalFile pair = JournalFile.named(name);
            if (pair == null
                    ? volume.packs().findCommitted(RemoteStorage.packOf(name)) != null
                    : link.state().head().counts(pair)) {
                tombstones.remove(name);
            } else if ((pair != null || Collections.binarySearch(before, name) >= 0)
                    && tombstones.age(name, now())
                            >= link.settings.keepDeleted().millis()) {
                expired.add(name);
            }
        }
        if (expired.stream().anyMatch(name -> Packs.id(name) >= 0) && lacksAPack()) {
            LoggerFactory.getLogger(Deletions.class)
                    .warn("nothing is deleted from the bucket while a pack is missing; run `varve check`");
            return;
        }
        link.transfer(expired, name -> {
            link.bucket.delete(name);
            tombstones.remove(name);
        });
    }

    /** If a pack was lost before its upload, one that it replaced may hold the last copy of its data. */
    private boolean lacksAPack() throws IOException {
        Set<Long> missing = new TreeSet<>();
        volume.packs().forEach(pack -> missing.add(pack.id()));
        volume.disk().packs().list().forEach(missing::remove);
        return !missing.isEmpty();
    }

    private long now() {
        return volume.clock().now().toEpochMilli();
    }
}
