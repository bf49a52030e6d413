package dev.varve.pack;

import dev.varve.VarveException;
import dev.varve.storage.Decoder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** A segment's recipe and own bytes, as they lie in a decompressed frame. Immutable. */
public final class Body {
    private final SegmentInfo segment;
    private final Recipe recipe;
    private final byte[] array;
    private final int offset;
    private final int ownStart;
    private final int ownEnd;
    private final List<Run> own = new ArrayList<>();
    /** For each own run, its offset in the segment and in the array. */
    private final int[] starts;

    private final int[] places;

    public Body(SegmentInfo segment, byte[] array, int offset) throws VarveException {
        if (offset < 0 || segment.bodyLength() > array.length - offset) {
            throw Decoder.malformed("frame: too short");
        }
        Decoder in = new Decoder(array, offset, segment.bodyLength());
        this.segment = segment;
        this.recipe = Recipe.decode(in, segment);
        this.array = array;
        this.offset = offset;
        for (Run run : recipe.runs()) {
            if (run.kind() == Run.Kind.OWN) {
                own.add(run);
            }
        }
        starts = new int[own.size()];
        places = new int[own.size()];
        ownStart = in.skip(0);
        for (int i = 0; i < starts.length; i++) {
            starts[i] = own.get(i).start();
            places[i] = in.skip(own.get(i).length());
        }
        ownEnd = in.skip(0);
    }

    public SegmentInfo segment() {
        return segment;
    }

    public Recipe recipe() {
        return recipe;
    }

    /** Holds all own bytes back to back, in {@code [ownStart, ownEnd)}. Not to be changed. */
    public byte[] array() {
        return array;
    }

    public int ownStart() {
        return ownStart;
    }

    public int ownEnd() {
        return ownEnd;
    }

    /** Copies the recipe and the own bytes as they are stored, and returns their length. */
    public int copyTo(byte[] into, int at) {
        System.arraycopy(array, offset, into, at, segment.bodyLength());
        return segment.bodyLength();
    }

    /** An array of the segment's length, with its own bytes where they belong and zeros elsewhere. */
    public byte[] ownBytesInPlace() {
        byte[] bytes = new byte[segment.length()];
        for (int i = 0; i < starts.length; i++) {
            System.arraycopy(array, places[i], bytes, starts[i], own.get(i).length());
        }
        return bytes;
    }

    /** Where in the array the segment's bytes {@code [start, start + length)} are, or -1 if not all are its own. */
    public int place(int start, int length) {
        int i = floor(starts, start);
        return i >= 0 && start + length <= own.get(i).end() ? places[i] + start - starts[i] : -1;
    }

    /** Adds the copies that put {@code array[place, place + length)} at {@code start} of another segment. */
    public void addCopies(int place, int length, int start, List<Run> runs) {
        int done = 0;
        for (int i = floor(places, place); done < length; i++) {
            int skipped = place + done - places[i];
            int count = Math.min(length - done, own.get(i).length() - skipped);
            runs.add(Run.copy(start + done, count, segment.number(), starts[i] + skipped));
            done += count;
        }
    }

    private static int floor(int[] sorted, int key) {
        int found = Arrays.binarySearch(sorted, key);
        return found >= 0 ? found : -found - 2;
    }
}
