package dev.varve.dedup.unpack;

import static dev.varve.dedup.unpack.Containers.dump;
import static dev.varve.dedup.unpack.Containers.gzip;
import static dev.varve.dedup.unpack.Containers.join;
import static dev.varve.dedup.unpack.Containers.latin;
import static dev.varve.dedup.unpack.Containers.pdf;
import static dev.varve.dedup.unpack.Containers.prose;
import static dev.varve.dedup.unpack.Containers.tar;
import static dev.varve.dedup.unpack.Containers.zip;
import static dev.varve.volume.TestVolume.random;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.container.Found;
import dev.varve.container.View;
import dev.varve.dedup.object.PlainObject;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.read.ObjectReader;
import dev.varve.dedup.write.ObjectWriter;
import dev.varve.deflate.OddStream;
import dev.varve.folder.ConfigKey;
import dev.varve.folder.VolumeConfig;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What is unpacked and what is not. Whatever it is, it reads back, and has the fingerprint of a plain object. */
class ContainersTest {
    private static final byte[] A = prose(1, 50_000);
    private static final byte[] B = prose(2, 9000);
    private static final byte[] LONG = prose(3, 3_300_000);

    private TestVolume volume;
    private TestVolume plain;

    @BeforeEach
    void open(@TempDir Path folder) throws IOException {
        volume = new TestVolume(folder.resolve("v"), VolumeConfig.defaults().with(ConfigKey.UNPACK, true));
        plain = new TestVolume(folder.resolve("plain"));
    }

    @AfterEach
    void close() throws IOException {
        volume.assertClean();
        volume.close();
        plain.close();
    }

    @Test
    void everyFormatIsUnpacked() throws IOException {
        assertUnpacks(gzip(LONG), LONG);
        assertUnpacks(join(gzip(A), gzip(new byte[0]), gzip(B, 1), latin("trailing garbage")), A, B);
        assertUnpacks(zip(A, new byte[0], LONG, B), A, LONG, B);
        assertUnpacks(pdf(A, B), A, B);
        assertUnpacks(dump(B, new byte[3], LONG, A), B, LONG, A);
    }

    @Test
    void soAreSuchFilesInATarOrStoredInAZip() throws IOException {
        assertUnpacks(tar(random(1, 2_500_000), gzip(A), new byte[6_000_000], pdf(B), random(2, 1_200_000)), A, B);
        assertUnpacks(zip(ZipEntry.STORED, random(3, 999), tar(dump(A), zip(B))), A, B);
        byte[] member = gzip(A);
        byte[] pax = latin("16 size=" + member.length + "\n");
        assertUnpacks(
                join(
                        Containers.tarHeader('x', pax.length),
                        Arrays.copyOf(pax, 512),
                        Containers.tarHeader('0', 0),
                        member),
                A);
    }

    @Test
    void aHeaderIsFoundWhereverTheBuffersEnd() throws IOException {
        byte[][] members = new byte[4000][];
        Arrays.setAll(members, i -> i < members.length - 1 ? random(i, 1 + i % 900) : gzip(A));
        assertUnpacks(tar(members), A);
        Lookout lookout = new Lookout();
        byte[] file = tar(B, B, gzip(A));
        Found found = null;
        for (int at = 0; found == null; at += 700) {
            found = lookout.look(new View(file, at, at, at + 2900, false), at + 700);
        }
        assertThat(found.limit()).isEqualTo(3 * 512 + 2 * 9216 + gzip(A).length);
    }

    @Test
    void aHoleThatSwallowsTheEndOfAMemberLosesNothing() throws IOException {
        byte[] head = join(Containers.tarHeader('0', 3 << 20), zip(A));
        try (ObjectWriter writer = volume.namespace().newContent()) {
            writer.write(head, 0, head.length);
            writer.writeZeros(9 << 20);
            writer.write(LONG, 0, LONG.length);
            assertThat(writer.finish())
                    .isInstanceOf(UnpackedObject.class)
                    .isEqualTo(store(join(head, new byte[9 << 20], LONG)));
        }
    }

    @Test
    void aStreamOfOddBlocksIsUnpacked() throws IOException {
        OddStream odd = new OddStream(3, 3_000_000, 1 << 30);
        assertUnpacks(Containers.gzipAround(odd.packed(), odd.text()), odd.text());
    }

    @Test
    void whatCannotBeUnpackedIsAPlainObject() throws IOException {
        byte[] encrypted = zip(A);
        encrypted[6] |= 1;
        byte[] corrupt = gzip(A);
        corrupt[29] |= 6;
        for (byte[] file : List.of(
                LONG,
                tar(A, B),
                gzip(latin("too short to pay")),
                Arrays.copyOf(gzip(A), 9000),
                Arrays.copyOf(gzip(A), 5),
                corrupt,
                encrypted,
                join(latin("not at the start"), gzip(A)),
                tar(tar(tar(tar(gzip(A))))))) {
            assertThat(store(file)).isInstanceOf(PlainObject.class);
        }
    }

    @Test
    void onlyTheOuterLayerIsInflated() throws IOException {
        byte[] inner = tar(gzip(A));
        assertUnpacks(gzip(inner), inner);
    }

    @Test
    void aStreamThatBreaksOffIsUnpackedAsFarAsItsSpansAreWhole() throws IOException {
        byte[] whole = gzip(LONG);
        assertUnpacks(Arrays.copyOf(whole, whole.length - 50_000), Arrays.copyOf(LONG, 2_000_000));
        assertUnpacks(tar(Arrays.copyOf(gzip(B), 999), gzip(A)), A);
    }

    @Test
    void aSpanThatDoesNotPayEndsTheUnpackingOfItsStream() throws IOException {
        // Each small block has eight letters of its own, which zstd cannot follow, and matches are sought only in some.
        List<byte[]> pieces = new ArrayList<>(List.of(LONG));
        for (int piece = 0; piece < 4000; piece++) {
            byte[] letters = random(piece, 600 + piece % 2);
            for (int i = 0; i < letters.length; i++) {
                letters[i] = (byte) (8 * piece + (letters[i] & 7));
            }
            pieces.add(letters);
        }
        pieces.add(LONG);
        Deflater deflater = new Deflater(6, true);
        byte[] stream = new byte[6_000_000];
        int size = 0;
        for (byte[] piece : pieces) {
            deflater.setStrategy(piece.length == 600 ? Deflater.HUFFMAN_ONLY : Deflater.DEFAULT_STRATEGY);
            size += deflater.deflate(stream, size, stream.length - size, Deflater.SYNC_FLUSH);
            deflater.setInput(piece);
            size += deflater.deflate(stream, size, stream.length - size, Deflater.SYNC_FLUSH);
        }
        byte[] file = Containers.gzipAround(join(Arrays.copyOf(stream, size), Containers.deflate(B, deflater)), B);
        byte[] text = textOf(store(join(file, gzip(A))));
        assertThat(indexOf(text, Arrays.copyOf(LONG, 2_000_000))).isNotNegative();
        assertThat(text.length).isLessThan(LONG.length + file.length);
    }

    @Test
    void bombsAreInflatedOnlyUpToTheLimit() throws IOException {
        byte[] bomb = gzip(new byte[20 << 20], 9);
        byte[][] members = Collections.nCopies(50, bomb).toArray(byte[][]::new);
        byte[] starts =
                join(Collections.nCopies(30_000, Arrays.copyOf(zip(B), 100)).toArray(byte[][]::new));
        for (byte[] file : List.of(join(members), tar(members), starts)) {
            assertThat((long) textOf(store(file)).length)
                    .isLessThan(Unpacker.ALLOWANCE + (Unpacker.EXPANSION + 1L) * file.length + (2 << 20));
        }
    }

    @Test
    void aDumpMayExpandAsFarAsAnyOtherFile() throws IOException {
        byte[] table = new byte[64 << 20];
        Random random = new Random(1);
        for (int at = 0; at < table.length; at += 150 + random.nextInt(140)) {
            table[at] = (byte) random.nextInt();
        }
        byte[] file = dump(table);
        assertThat(table.length / file.length).isBetween(50, Unpacker.EXPANSION - 1);
        assertThat(volume.put("/f", file).parts().get(0).object().length()).isGreaterThan(table.length);
    }

    @Test
    void anyDamageToAContainerIsJustBytes() throws IOException {
        byte[] small = prose(5, 1500);
        List<byte[]> files = List.of(
                join(gzip(small), gzip(B)),
                zip(small, B),
                pdf(small, small),
                dump(B, B, small),
                tar(gzip(small), zip(ZipEntry.STORED, zip(small), pdf(small)), dump(small)));
        for (int seed = 0; seed < Integer.getInteger("varve.fuzz", 500); seed++) {
            Random random = new Random(seed);
            byte[] file = files.get(seed % files.size()).clone();
            for (int edits = random.nextInt(1, 6); edits > 0; edits--) {
                int at = random.nextInt(random.nextBoolean() ? file.length : 64);
                int count = random.nextInt(Math.min(200, file.length - at));
                switch (random.nextInt(4)) {
                    case 0 -> file[at] ^= (byte) (1 << random.nextInt(8));
                    case 1 -> file[at] = (byte) -random.nextInt(2);
                    case 2 -> System.arraycopy(file, 0, file, at, count);
                    default -> Arrays.fill(file, at, at + count % 9, (byte) random.nextInt());
                }
            }
            store(random.nextInt(4) == 0 ? Arrays.copyOf(file, 1 + random.nextInt(file.length)) : file);
        }
    }

    private void assertUnpacks(byte[] file, byte[]... texts) throws IOException {
        byte[] stored = textOf(store(file));
        for (byte[] text : texts) {
            assertThat(indexOf(stored, text)).isNotNegative();
        }
    }

    private StoredObject store(byte[] file) throws IOException {
        StoredObject object = volume.put("/f", file);
        volume.assertHolds("/f", file);
        assertThat(object.fingerprint()).isEqualTo(plain.put("/f", file).fingerprint());
        return object;
    }

    private byte[] textOf(StoredObject object) throws IOException {
        try (ObjectReader reader =
                volume.engine().store().newReader(object.parts().get(0).object())) {
            byte[] text = new byte[(int) reader.length()];
            reader.read(0, text, 0, text.length);
            return text;
        }
    }

    private static int indexOf(byte[] whole, byte[] part) {
        for (int at = 0; at + part.length <= whole.length; at++) {
            if (whole[at] == part[0] && Arrays.equals(whole, at, at + part.length, part, 0, part.length)) {
                return at;
            }
        }
        return -1;
    }
}
