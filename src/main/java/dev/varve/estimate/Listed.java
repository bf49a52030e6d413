package dev.varve.estimate;

import dev.varve.libc.ErrnoException;
import dev.varve.libc.HostEntry;
import dev.varve.libc.HostFile;
import dev.varve.libc.HostStat;
import dev.varve.libc.Libc;
import dev.varve.namespace.path.Name;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/** An entry that a {@link SourceWalk} has come to. It can be opened only until the walk goes on. */
final class Listed {

    final HostStat stat;
    /** The length of its content. */
    final long size;
    /** Whether it is the first name of a file, or a block device given as a source. */
    final boolean hasContent;

    private final Place place;
    private final HostEntry entry;

    /** A path, as a name beneath its folder's. */
    static final class Place {
        final @Nullable Place parent;
        final byte[] name;
        /** Stands for the path beneath the source, and so is the same wherever that is mounted. */
        final long key;

        Place(@Nullable Place parent, byte[] name) {
            this.parent = parent;
            this.name = name;
            this.key = parent == null ? 0 : Keys.mix(parent.key, name);
        }

        UnreadableException unreadable(@Nullable String why) {
            Deque<String> names = new ArrayDeque<>();
            for (Place place = this; place != null; place = place.parent) {
                names.push(Name.display(place.name));
            }
            return new UnreadableException(String.join("/", names).replace("//", "/") + ": cannot read: " + why);
        }
    }

    Listed(Place place, HostEntry entry, HostStat stat, long size, boolean hasContent) {
        this.place = place;
        this.entry = entry;
        this.stat = stat;
        this.size = size;
        this.hasContent = hasContent;
    }

    int nameLength() {
        return place.parent == null ? 0 : place.name.length;
    }

    /** The same on every machine, and for whichever of a file's names comes first. */
    long key() {
        return place.parent == null || stat.nlink() > 1 ? size : place.key;
    }

    /** Differs between files, and changes when this one is written. */
    long version() {
        long file = Keys.mix(Keys.mix(stat.dev(), stat.ino()), Keys.mix(place.key, size));
        Instant changed = stat.ctime();
        return Keys.mix(Keys.mix(file, changed.getEpochSecond()), changed.getNano());
    }

    SourceFile open() throws UnreadableException {
        return new SourceFile(open(entry, place, 0), size, stat.mayHaveHoles(), place);
    }

    /** Should an entry be swapped after it was looked at, a link must not be followed, nor a FIFO waited for. */
    static HostFile open(HostEntry entry, Place place, int more) throws UnreadableException {
        int flags =
                Libc.O_RDONLY | Libc.O_NOCTTY | Libc.O_NONBLOCK | (place.parent == null ? 0 : Libc.O_NOFOLLOW) | more;
        try {
            return entry.openKeepingAccessTime(flags);
        } catch (ErrnoException e) {
            throw place.unreadable(e.getMessage());
        }
    }
}
