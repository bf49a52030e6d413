package dev.varve.parity;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.dedup.segments.PackState;
import dev.varve.pack.Packs;
import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.Envelopes;
import dev.varve.storage.Framing;
import dev.varve.storage.LocalStorage;
import dev.varve.storage.Storage;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import java.util.UUID;
import java.util.function.UnaryOperator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What parity survives, and that it leaves a pack alone beyond that. The packs hold noise that nothing decodes. */
class BoundTest {
    private static final long PACK = 1L << 32 | 7;
    private static final int SECTOR = Layout.SECTOR;

    @TempDir
    Path folder;

    private final Random random = new Random(1);
    private ParityFiles files;
    private PackState state;
    private Layout layout;
    private byte[] original;

    @Test
    void everyLayoutKeepsThePromise() {
        for (int percent = 1; percent <= 50; percent++) {
            for (long length = 61; length < 80 << 20; length += 1 + random.nextInt((int) (length / 20))) {
                Layout one = Layout.of(length, percent);
                long spare = (long) one.stripes() * one.parityRows();
                long burst = Math.max(SECTOR, (long) Math.ceil(length * percent * 0.008));
                // The worst burst begins with the last byte of a cell.
                long touched = Math.min(one.cells(), (one.cell() - 1 + burst - 1) / one.cell() + 1);
                assertThat(spare).as("%s", one).isGreaterThanOrEqualTo(touched);
                assertThat(one.dataRows() + one.parityRows()).as("%s", one).isLessThanOrEqualTo(256);
                if (percent == 5 && length >= 2 << 20) {
                    assertThat(one.parityRows()).as("%s", one).isGreaterThanOrEqualTo(9);
                    assertThat(spare * one.cell() + 8 * (spare + one.cells())).isLessThan(length * 6 / 100);
                }
            }
        }
    }

    @ParameterizedTest
    @CsvSource({"61, 5", "4097, 5", "30000, 5", "300001, 5", "3000000, 5", "2000000, 1", "1000000, 50"})
    void anyBurstOrCutOffTailOfTheStatedSizeIsMended(int length, int percent) throws IOException {
        protect(length, percent);
        int burst = Math.min(length, Math.max(SECTOR, (int) Math.ceil(length * percent * 0.008)));
        int last = length - burst;
        for (int start : new int[] {0, Math.min(last, layout.cell() - 1), random.nextInt(last + 1), last}) {
            assertMended(bytes -> spoil(bytes, start, burst));
        }
        assertMended(bytes -> Arrays.copyOf(bytes, last));
        assertMended(bytes -> Arrays.copyOf(bytes, length + 1));
    }

    @Test
    void aFullPackSurvivesTwelveBadSectorsInEachStripeAndNoMore() throws IOException {
        protect(32 << 20, 5);
        assertThat(Files.size(parity())).isLessThan(original.length * 54L / 1000);
        assertThat(layout.parityRows()).isEqualTo(12);
        assertMended(bytes -> {
            for (int stripe = 0; stripe < layout.stripes(); stripe++) {
                spoilStripe(bytes, stripe, 12);
            }
            return bytes;
        });
        assertMended(bytes -> {
            random.ints(layout.cells() / 100, 0, layout.cells()).forEach(cell -> spoil(bytes, cell * SECTOR, SECTOR));
            return bytes;
        });
        assertLeftAlone(bytes -> spoilStripe(bytes, 3, 13));
    }

    @Test
    void aBurstOrATailOneCellBeyondTheParityIsLeftAlone() throws IOException {
        protect(2 << 20, 5);
        int spare = layout.parityRows() * layout.rowBytes();
        assertMended(bytes -> spoil(bytes, SECTOR, spare));
        assertLeftAlone(bytes -> spoil(bytes, SECTOR, spare + 1));
        assertMended(bytes -> Arrays.copyOf(bytes, bytes.length - spare));
        assertLeftAlone(bytes -> Arrays.copyOf(bytes, bytes.length - spare - 1));
    }

    @Test
    void damageToTheParityCostsOnlyTheCellsThatItHits() throws IOException {
        protect(2 << 20, 5);
        byte[] good = Files.readAllBytes(parity());
        for (int start : new int[] {0, good.length / 2, good.length - SECTOR}) {
            Files.write(parity(), spoil(good.clone(), start, SECTOR));
            assertThat(files.examine(state).file()).isEqualTo(Condition.File.DAMAGED);
            assertMended(bytes -> spoilStripe(bytes, 0, layout.parityRows() - 1));
        }
        Files.write(parity(), spoil(good.clone(), good.length / 2, layout.rowBytes() + Framing.HEAD_SIZE));
        assertLeftAlone(bytes -> spoilStripe(bytes, 0, layout.parityRows()));
    }

    @Test
    void noDamageToTheParityHarmsThePack() throws IOException {
        protect(3000, 5);
        byte[] good = Files.readAllBytes(parity());
        for (int at = 0; at < good.length; at += at < 130 || at > good.length - 100 ? 1 : 97) {
            for (byte[] bad : new byte[][] {spoil(good.clone(), at, 1), Arrays.copyOf(good, at)}) {
                Files.write(parity(), bad);
                Condition condition = files.examine(state);
                assertThat(condition.file()).isEqualTo(Condition.File.DAMAGED);
                assertThat(condition.pack()).isIn(Condition.Pack.INTACT, Condition.Pack.UNKNOWN);
            }
        }
    }

    @Test
    void theParityOfAnotherPackOfTheSameNameIsNotBelieved() throws IOException {
        protect(3000, 5);
        byte[] foreign = Files.readAllBytes(parity());
        Files.delete(pack());
        protect(3000, 5);
        Files.write(parity(), foreign);
        assertThat(files.examine(state).pack()).isEqualTo(Condition.Pack.INTACT);
        assertThat(files.examine(state).file()).isEqualTo(Condition.File.DAMAGED);
        assertThat(files.restored(PACK).readRaw(0, 3000)).isEqualTo(original);
    }

    @Test
    void aDamagedPackGetsNoParity() throws IOException {
        protect(30_000, 5);
        Files.delete(parity());
        for (int at : new int[] {0, 43, 44, 59, 60, 29_999}) {
            Files.write(pack(), spoil(original.clone(), at, 1));
            assertThat(files.write(state, 5, () -> true)).isEqualTo(-1);
        }
        assertThat(folder.resolve("parity")).isEmptyDirectory();
    }

    private void protect(int length, int percent) throws IOException {
        Envelopes envelopes = new Envelopes(new LocalStorage(folder), new UUID(1, 2), null);
        EnvelopeFile file = Packs.file(envelopes, PACK);
        try (Storage.Appender out = file.create()) {
            byte[] envelope = TestVolume.random(random.nextLong(), length - Framing.HEADER_SIZE);
            file.append(out, file.wrap(envelope, 0x5646_524d, Framing.HEADER_SIZE));
        }
        original = Files.readAllBytes(pack());
        files = new ParityFiles(envelopes, true);
        state = new PackState(PACK, length, true);
        layout = Layout.of(length, percent);
        assertThat(files.write(state, percent, () -> true)).isEqualTo(Files.size(parity()));
        assertThat(files.examine(state))
                .isEqualTo(new Condition(Condition.Pack.INTACT, 0, Condition.File.INTACT, percent));
    }

    private void assertMended(UnaryOperator<byte[]> damage) throws IOException {
        Files.write(pack(), damage.apply(original.clone()));
        assertThat(files.examine(state).pack()).isEqualTo(Condition.Pack.RESTORABLE);
        assertThat(Arrays.mismatch(files.restored(PACK).readRaw(0, original.length), original))
                .isEqualTo(-1);
        assertThat(files.mend(state, () -> true)).isTrue();
        assertThat(Arrays.mismatch(Files.readAllBytes(pack()), original)).isEqualTo(-1);
    }

    private void assertLeftAlone(UnaryOperator<byte[]> damage) throws IOException {
        byte[] damaged = damage.apply(original.clone());
        Files.write(pack(), damaged);
        assertThat(files.examine(state).pack()).isEqualTo(Condition.Pack.BEYOND_PARITY);
        assertThat(files.mend(state, () -> true)).isFalse();
        assertThat(Arrays.mismatch(Files.readAllBytes(pack()), damaged)).isEqualTo(-1);
        files.forget(PACK);
    }

    private byte[] spoilStripe(byte[] bytes, int stripe, int cells) {
        random.ints(0, layout.dataRows() - 1)
                .distinct()
                .limit(cells)
                .forEach(row -> spoil(bytes, row * layout.rowBytes() + stripe * layout.cell(), layout.cell()));
        return bytes;
    }

    /** Changes every byte of the range. */
    private byte[] spoil(byte[] bytes, int start, int length) {
        for (int at = start; at < start + length; at++) {
            bytes[at] ^= (byte) (1 + random.nextInt(255));
        }
        return bytes;
    }

    private Path pack() {
        return folder.resolve(Packs.name(PACK));
    }

    private Path parity() {
        return folder.resolve(ParityFiles.name(PACK));
    }
}
