package dev.varve.commit;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.folder.Disk;
import dev.varve.folder.FreeSpace;
import dev.varve.journal.JournalFile;
import dev.varve.pack.Packs;
import java.io.Closeable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/**
 * Keeps the files of an earlier state while they are being copied. A collection goes on as usual, and only the deletion
 * of those files waits. On a disk that is nearly full it does not wait, and whoever copies has to begin again. After a
 * crash, the files that waited are debris for the next collection. Thread-safe.
 */
public final class Pins {
    private final Disk disk;
    private final FreeSpace space;

    @GuardedBy("this")
    private final List<Pin> pins = new ArrayList<>();

    /** The names of the files that wait, in the order in which they are to go. */
    @GuardedBy("this")
    private final Set<String> waiting = new LinkedHashSet<>();

    /** Keeps all packs and journal files up to the given ones, until it is closed. */
    public final class Pin implements Closeable {
        private final long lastPack;
        private final JournalFile lastPair;

        private volatile boolean broken;

        private Pin(long lastPack, JournalFile lastPair) {
            this.lastPack = lastPack;
            this.lastPair = lastPair;
        }

        /** Whether one of its files has been deleted all the same. */
        public boolean isBroken() {
            return broken;
        }

        private boolean keeps(String name) {
            JournalFile pair = JournalFile.named(name);
            return pair == null ? Packs.id(name) <= lastPack : !pair.isAfter(lastPair);
        }

        @Override
        public void close() throws IOException {
            for (String name : release(this)) {
                delete(name);
            }
        }
    }

    Pins(Disk disk, FreeSpace space) {
        this.disk = disk;
        this.space = space;
    }

    /** Call it while the journal stands still. */
    public synchronized Pin pin(long lastPack, JournalFile lastPair) {
        Pin pin = new Pin(lastPack, lastPair);
        pins.add(pin);
        return pin;
    }

    /** Deletes a pack or a journal file that the volume no longer needs, now or when the last pin on it has gone. */
    public void delete(String name) throws IOException {
        if (mustWait(name)) {
            return;
        }
        if (JournalFile.named(name) == null) {
            disk.packs().delete(Packs.id(name));
        } else {
            disk.storage().delete(name);
        }
    }

    /** Whether some files are still to be deleted. */
    public synchronized boolean holdsBack() {
        return !waiting.isEmpty();
    }

    private synchronized boolean mustWait(String name) {
        List<Pin> keeping = pins.stream().filter(pin -> pin.keeps(name)).toList();
        boolean wait = !keeping.isEmpty() && !space.isTight();
        if (wait) {
            waiting.add(name);
        } else {
            waiting.remove(name);
            keeping.forEach(pin -> pin.broken = true);
        }
        return wait;
    }

    private synchronized List<String> release(Pin pin) {
        pins.remove(pin);
        return List.copyOf(waiting);
    }
}
