package dev.varve.capacity;

import dev.varve.VarveException;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeSet;

/** The exact entries and logical bytes of each place, without the places beneath it. */
final class Sizes {
    private final long[] entries;
    private final long[] bytes;
    /** The bytes of the files that have names in just these places, and so are counted in each. */
    private final Map<List<Integer>, Long> shared = new LinkedHashMap<>();

    Sizes(int places) {
        // The last is for the former versions, which a sketch file leaves out.
        entries = new long[places + 1];
        bytes = new long[places + 1];
    }

    void add(int place, long moreEntries, long moreBytes) {
        entries[place] += moreEntries;
        bytes[place] += moreBytes;
    }

    /** Notes that a file was added once for each of its names: so many in each of these places. */
    void link(Map<Integer, Long> names, long size) {
        names.forEach((place, count) -> bytes[place] -= (count - 1) * size);
        if (names.size() > 1) {
            shared.merge(List.copyOf(new TreeSet<>(names.keySet())), size, Long::sum);
        }
    }

    long entries(BitSet group) {
        return sum(entries, group);
    }

    long bytes(BitSet group) {
        long total = sum(bytes, group);
        for (Map.Entry<List<Integer>, Long> files : shared.entrySet()) {
            int inside = 0;
            for (int place : files.getKey()) {
                inside += group.get(place) ? 1 : 0;
            }
            total -= Math.max(0, inside - 1) * files.getValue();
        }
        return total;
    }

    void encode(Encoder out) {
        for (int place = 0; place < entries.length - 1; place++) {
            out.signed(entries[place]).signed(bytes[place]);
        }
        out.varint(shared.size());
        shared.forEach((places, size) -> {
            out.varint(size).varint(places.size());
            places.forEach(out::varint);
        });
    }

    static Sizes decode(Decoder in, int places) throws VarveException {
        Sizes sizes = new Sizes(places);
        for (int place = 0; place < places; place++) {
            sizes.add(place, in.signed(), in.signed());
        }
        for (int left = in.count(); left > 0; left--) {
            long size = in.varint();
            List<Integer> holders = new ArrayList<>();
            for (int more = in.count(); more > 0; more--) {
                holders.add(in.upTo(places - 1));
            }
            sizes.shared.put(holders, size);
        }
        return sizes;
    }

    private static long sum(long[] values, BitSet group) {
        long total = 0;
        for (int place = group.nextSetBit(0); place >= 0; place = group.nextSetBit(place + 1)) {
            total += values[place];
        }
        return total;
    }
}
