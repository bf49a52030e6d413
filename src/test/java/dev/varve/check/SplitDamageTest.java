package dev.varve.check;

import static dev.varve.volume.TestVolume.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.segments.Extent;
import dev.varve.dedup.segments.SegmentStore;
import dev.varve.dedup.split.SplitObject;
import dev.varve.index.Change;
import dev.varve.index.Table;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.pack.Body;
import dev.varve.pack.Hints;
import dev.varve.pack.Location;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Damage to the parts of a generalized file. Its groups of 24 bytes have 16 of high bits and 11 of low bits. */
class SplitDamageTest {
    private final byte[] content = TestVolume.random(1, 24 * 60_000 + 5);

    private TestVolume volume;
    private SplitObject object;

    @BeforeEach
    void store(@TempDir Path folder) throws IOException {
        volume = TestVolume.generalized(folder, "3:11");
        object = (SplitObject) volume.put("/f", content);
        volume.put("/other", TestVolume.random(2, 100_000));
        volume.reopen();
    }

    @AfterEach
    void aGoodCopyHeals() throws IOException {
        try (TestVolume closing = volume) {
            closing.check(Checker.Mode.REPAIR);
            closing.put("/any name", content);
            closing.delete("/any name");
            closing.gc();
            closing.reindex();
            closing.assertHolds("/f", content);
            closing.assertClean();
        }
    }

    @ParameterizedTest
    @CsvSource({"0, bases, 0, 16, 24", "1, low bits, 0, 11, 24", "2, end, 1440000, 1, 1"})
    void exactlyTheGroupsThatNeedADamagedSegmentFail(int part, String name, int origin, int step, int fileStep)
            throws IOException {
        Extent extent = damageMiddleOf(object.parts().get(part).object());
        int start = origin + (int) extent.start() / step * fileStep;
        int end = origin + ((int) extent.end() + step - 1) / step * fileStep;

        byte[] got = new byte[content.length];
        try (OpenFile file = volume.open("/f", false)) {
            assertFails(Reason.DAMAGED, () -> file.read(0, got, 0, got.length));
            assertThat(Arrays.mismatch(got, 0, start, content, 0, start)).isEqualTo(-1);
            assertThat(endOfDamage(file, start)).isEqualTo(end);
            file.read(end, got, end, got.length - end);
            assertThat(Arrays.mismatch(got, end, got.length, content, end, got.length))
                    .isEqualTo(-1);
        }
        assertThat(volume.damagedFiles()).containsExactly("/f");
        assertThat(volume.check(Checker.Mode.REPORT).toString())
                .contains((end - start) + " of 1440005 bytes are damaged, from offset " + start + " (in its " + name);
    }

    @Test
    void aLostPartIsNamedAndStopsCollection() throws IOException {
        volume.engine()
                .index()
                .apply(new Change().delete(Table.OBJECT.key(object.low().number())));
        assertFails(Reason.DAMAGED, () -> volume.read("/f"));
        assertThat(volume.damagedFiles()).containsExactly("/f");
        assertFails(Reason.DAMAGED, volume::gc);
    }

    /** Goes on as an export does. */
    private static long endOfDamage(OpenFile file, long start) throws IOException {
        for (long at = start; ; at = file.segmentEnd(at)) {
            try {
                file.read(at, new byte[1], 0, 1);
                return at;
            } catch (VarveException e) {
                assertThat(e.reason()).isEqualTo(Reason.DAMAGED);
            }
        }
    }

    private Extent damageMiddleOf(StoredObject part) throws IOException {
        List<Extent> extents = new ArrayList<>();
        volume.engine().store().objects().forEachExtent(part, extents::add);
        Extent extent = extents.get(extents.size() / 2);
        SegmentStore segments = volume.engine().store().segments();
        Location location = segments.locate(extent.segment());
        Body body = segments.body(location);
        byte[] wrong = body.ownBytesInPlace();
        wrong[0]++;
        segments.move(location, body.recipe(), wrong, Hints.NONE);
        volume.reopen();
        return extent;
    }
}
