package dev.varve.dedup.unpack;

import dev.varve.container.View;
import dev.varve.dedup.read.ObjectReader;
import dev.varve.dedup.read.ReadContext;
import dev.varve.dedup.unpack.Stretches.Place;
import dev.varve.dedup.unpack.Stretches.Point;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.storage.Failures;
import java.io.IOException;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * Compares a file that is arriving with a stored one that opens alike, stretch by stretch, and drops what is equal. So
 * a second copy is neither inflated nor kept anywhere. If the two turn out to differ, the dropped bytes are read back.
 */
final class Follower implements AutoCloseable {
    private final ReadContext store;
    private final UnpackedObject object;
    private final UnpackedReader stored;
    private final long start;
    private final Backlog backlog;

    private Follower(ReadContext store, UnpackedObject object, long start) {
        this.store = store;
        this.object = object;
        stored = new UnpackedReader(store, object);
        this.start = start;
        backlog = new Backlog(start);
    }

    /** Follows the undamaged object with this opening from a position on, if there is one. */
    static @Nullable Follower of(ReadContext store, long opening, long start) throws IOException {
        if (!(store.objects().withOpening(opening) instanceof UnpackedObject object)) {
            return null;
        }
        Runnable unpin = store.pinIfSound(object);
        if (unpin == null) {
            return null;
        }
        Follower follower = new Follower(store, object, start);
        unpin.run();
        return follower;
    }

    /** That of the stored file. */
    Fingerprint fingerprint() {
        return object.fingerprint();
    }

    /** Takes the next bytes, and returns whether the two files may still be equal. */
    boolean add(byte[] bytes, int length) throws IOException {
        backlog.add(bytes, 0, length);
        return Boolean.TRUE.equals(Failures.unlessDamaged(this::dropEqual));
    }

    /** Hands over all the bytes that it was given. */
    void replay(ObjectReader.Sink sink) throws IOException {
        stored.transfer(start, backlog.start() - start, sink);
        View view = backlog.view(backlog.start(), true);
        sink.bytes(view.array(), view.offset(), (int) (view.end() - view.start()));
    }

    @Override
    public void close() {
        stored.close();
    }

    private boolean dropEqual() throws IOException {
        Stretches stretches = stored.stretches;
        while (backlog.start() < backlog.end()) {
            View view = backlog.view(backlog.start(), false);
            if (view.start() >= stretches.end().file()) {
                return false;
            }
            Place place = stretches.find(Point::file, view.start());
            int count = (int) (Math.min(view.end(), place.to().file()) - view.start());
            if (place.isVerbatim()) {
                byte[] theirs = new byte[count];
                stored.read(view.start(), theirs, 0, count);
                if (!Arrays.equals(theirs, 0, count, view.array(), view.offset(), view.offset() + count)) {
                    return false;
                }
            } else if (view.end() < place.to().file()) {
                return true;
            } else if (!Stretch.digest(store.merkle(), view.array(), view.offset(), count)
                            .equals(stretches.digest(place))
                    || place.from().file() != view.start()) {
                return false;
            }
            backlog.dropTo(view.start() + count);
        }
        return true;
    }
}
