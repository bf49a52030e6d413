package dev.varve.capacity;

import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.path;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException.Reason;
import dev.varve.dedup.sample.Sampling;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class MigrationTest {
    private Simulation source;
    private Simulation first;
    private Simulation second;
    private final double[] bytes = new double[4];

    /** The first target has nothing of the source; the second has all of folder 1. Folders 2 and 3 are twins. */
    @BeforeEach
    void simulate() throws IOException {
        source = new Simulation(1, 4, Sampling.ALL);
        first = new Simulation(2, 1, Sampling.ALL);
        second = new Simulation(3, 1, Sampling.ALL);
        for (int i = 0; i < 300; i++) {
            Unit unit = source.segment();
            source.store(unit, i % 3 == 2 ? new int[] {2, 3} : new int[] {i % 3});
            bytes[i % 3] += unit.bytes();
            first.store(first.segment(), 0);
            if (i % 3 == 1) {
                second.store(unit, 0);
            }
        }
    }

    private Migration migration() throws IOException {
        return new Migration(source.file(), List.of(first.file(), second.file()));
    }

    @Test
    void aGroupTakesOnlyWhatATargetLacks() throws IOException {
        Migration.Quote quote = migration().quote(source.paths(1, 2, 3));

        assertThat(quote.takes().get(0).bytes()).isEqualTo(Math.round(bytes[1] + bytes[2]));
        assertThat(quote.takes().get(1).bytes()).isEqualTo(Math.round(bytes[2]));
    }

    @Test
    void thePlanMovesFirstWhatATargetHasAndStopsAtTheGoal() throws IOException {
        Migration migration = migration();

        Migration.Schedule schedule = migration.free((long) bytes[1] + 1000, migration.topPaths());

        assertThat(schedule.moves()).extracting(Migration.Move::path).isEqualTo(source.paths(1, 0));
        assertThat(schedule.moves().get(0).target()).isEqualTo(1);
        assertThat(schedule.moves().get(0).takes().bytes()).isZero();
        assertThat(schedule.frees().bytes()).isEqualTo(Math.round(bytes[0] + bytes[1]));
    }

    @Test
    void aTwinFollowsTheOtherAndOnlyThenFreesSpace() throws IOException {
        List<Migration.Move> moves = migration().free(1000, source.paths(2, 3)).moves();

        assertThat(moves).extracting(move -> move.frees().bytes()).containsExactly(0L, Math.round(bytes[2]));
        assertThat(moves).extracting(move -> move.takes().bytes()).containsExactly(Math.round(bytes[2]), 0L);
        assertThat(moves.get(1).target()).isEqualTo(moves.get(0).target());
    }

    @Test
    void onlyATargetThatPacksAsWellGivesAnUpperBound() throws IOException {
        SketchFile uncompressed = new SketchFile(UUID.randomUUID(), 0, true, first.sketch());
        SketchFile noDeviations = new SketchFile(UUID.randomUUID(), 3, false, first.sketch());

        Migration migration = new Migration(source.file(), List.of(first.file(), uncompressed, noDeviations));

        assertThat(IntStream.range(0, 3).mapToObj(migration::isUpperBound)).containsExactly(true, false, false);
    }

    @Test
    void senselessQuestionsAreRefused() {
        SketchFile file = source.file();
        assertFails(Reason.INVALID, () -> new Migration(file, List.of(file)));
        assertFails(Reason.NOT_FOUND, () -> migration().quote(List.of(path("/1000/deeper"))));
        assertFails(Reason.INVALID, () -> migration().free(1, List.of(path("/"), path("/1000"))));
    }

    @Test
    void aFileGivesTheSameAnswersOrIsRefused() throws IOException {
        byte[] file = source.file().encode();
        SketchFile read = SketchFile.read(new ByteArrayInputStream(file), "s");

        Usage usage = new Migration(read, List.of()).quote(source.paths(0, 2)).source();
        assertThat(usage.reclaimable().bytes()).isBetween((long) bytes[0] - 50, (long) bytes[0] + 50);
        assertThat(usage.logicalBytes())
                .isEqualTo(migration().quote(source.paths(0, 2)).source().logicalBytes());
        for (int at = 0; at < file.length; at += 97) {
            byte[] flipped = file.clone();
            flipped[at] ^= 4;
            for (byte[] damaged : List.of(flipped, Arrays.copyOf(file, at))) {
                assertFails(Reason.INVALID, () -> SketchFile.read(new ByteArrayInputStream(damaged), "s"));
            }
        }
    }
}
