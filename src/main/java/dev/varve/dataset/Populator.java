package dev.varve.dataset;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;

/** Makes a first tree from a profile alone. */
public final class Populator {
    private final SplitMix random;
    private final ChunkFactory factory;

    private Populator(Profile.First first, long seed) {
        random = new SplitMix(seed);
        factory = new ChunkFactory(first.lengths(), random);
    }

    /** The same profile, number of files and seed always give the same tree. */
    public static ChunkTree populate(Profile profile, int files, long seed) {
        return new Populator(profile.first(), seed).populate(profile.first(), files);
    }

    private ChunkTree populate(Profile.First first, int count) {
        List<Traits> kinds = first.kinds().draw(count, random);
        // Files of equal size are adjacent, so they become whole copies. Small files then take the remaining copies.
        kinds.sort(Comparator.comparingInt(Traits::size).reversed());
        Duplicates twice = new Duplicates(only(2), kinds, Traits::dup1);
        Duplicates thrice = new Duplicates(only(3), kinds, Traits::dup2);
        Duplicates more = new Duplicates(first.copies().isEmpty() ? only(4) : first.copies(), kinds, Traits::more);
        List<long[]> contents = new ArrayList<>();
        for (Traits kind : kinds) {
            boolean shared = kind.unique() == 0;
            contents.add(Chunk.join(
                    more.take(kind.more(), kind.more() == kind.size()),
                    thrice.take(kind.dup2(), shared && kind.dup1() == 0),
                    twice.take(kind.dup1(), shared),
                    factory.run(kind.unique(), true)));
        }
        PathGenerator namer =
                new PathGenerator(new ChunkTree(0, 0, List.of(), List.of()), first.filesPerFolder(), random);
        List<TreeFile> files = new ArrayList<>();
        // Shuffled, or the folders made first would hold all the large files.
        for (int i : random.shuffled(IntStream.range(0, kinds.size()).boxed().toList())) {
            files.add(
                    TreeFile.first(namer.path(kinds.get(i).depth(), kinds.get(i).extension()), contents.get(i)));
        }
        return new ChunkTree(0, random.bits(), files, List.of());
    }

    private static Tally<Integer> only(int copies) {
        return new Tally<>(Map.of(copies, 1L));
    }

    /** Fills the places of one class of duplicate chunks, so that each chunk occurs as often as it should. */
    private final class Duplicates {
        private final RunPool owed = new RunPool(random);
        /** For each chunk that is still to be made, how often it is to occur; the most frequent come last. */
        private final List<Integer> planned;

        private long open;

        Duplicates(Tally<Integer> copies, List<Traits> kinds, ToIntFunction<Traits> places) {
            open = kinds.stream().mapToLong(places::applyAsInt).sum();
            planned = copies.draw((int) Math.ceil(open / copies.mean(Integer::doubleValue)), random);
            planned.sort(null);
        }

        long[] take(int wanted, boolean endsFile) {
            long[] run = owed.take(wanted);
            while (run.length < wanted && !planned.isEmpty()) {
                long[] made = factory.run(Math.min(wanted - run.length, planned.size()), endsFile);
                owe(made);
                run = Chunk.join(run, made, owed.take(wanted - run.length - made.length));
            }
            return Chunk.join(run, factory.run(wanted - run.length, endsFile));
        }

        private void owe(long[] made) {
            int[] copies = new int[made.length];
            for (int i = 0; i < made.length; i++) {
                copies[i] = (int) Math.min(planned.remove(planned.size() - 1), open);
                open -= copies[i];
            }
            long[] run = made;
            for (int copy = 1; copy < copies[0]; copy++) {
                int length = run.length;
                while (copies[length - 1] <= copy) {
                    length--;
                }
                run = length == run.length ? run : Arrays.copyOf(run, length);
                owed.add(run);
            }
        }
    }
}
