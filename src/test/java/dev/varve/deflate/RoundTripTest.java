package dev.varve.deflate;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException;
import dev.varve.dedup.unpack.Containers;
import dev.varve.storage.Decoder;
import dev.varve.vector.Kernel;
import dev.varve.vector.MatchModel;
import dev.varve.volume.TestVolume;
import java.io.ByteArrayOutputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.zip.DataFormatException;
import java.util.zip.Deflater;
import java.util.zip.Inflater;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RoundTripTest {
    private static final MatchModel MODEL = new MatchModel(MatchModel.LAZY, 3, 15, 3, 32506, 4096, 128, 128, 8, 16);

    @ParameterizedTest
    @ValueSource(ints = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9})
    void zlibCostsAlmostNothingAtAnyLevel(int level) throws VarveException {
        byte[] text = Containers.prose(level, 1_400_000);
        byte[] packed = Containers.deflate(text, new Deflater(level, true));
        Describer describer = new Describer(Kernel.best());
        int described = roundTrip(packed, text, span -> requireNonNull(describer.describe(span)));
        // The greedy levels leave positions out of their chains, which a restart point does not know of.
        assertThat(described).isLessThan(packed.length / (level >= 1 && level <= 3 ? 100 : 500));
    }

    @Test
    void treesThatZlibHadToFlattenArePredicted() throws VarveException {
        ByteArrayOutputStream skewed = new ByteArrayOutputStream();
        for (int letter = 0, count = 1, next = 2; letter < 18; letter++, next += count, count = next - count) {
            byte[] run = new byte[count];
            Arrays.fill(run, (byte) letter);
            skewed.writeBytes(run);
        }
        Deflater deflater = new Deflater(6, true);
        deflater.setStrategy(Deflater.HUFFMAN_ONLY);
        byte[] packed = Containers.deflate(skewed.toByteArray(), deflater);
        MatchModel none = new MatchModel(MatchModel.GREEDY, 3, 8, 3, 1, 0, 0, 8, 0, 0);
        assertThat(roundTrip(packed, skewed.toByteArray(), span -> span.describe(none, new byte[0])))
                .isLessThan(28);
    }

    @Property(seed = "7", tries = 150)
    void anyValidStreamIsRebuilt(@ForAll long seed) throws VarveException {
        Random random = new Random(seed);
        OddStream stream = new OddStream(seed, random.nextInt(1 << random.nextInt(17)), 1 << random.nextInt(4, 17));
        roundTrip(stream.packed(), stream.text(), RoundTripTest::describe);
    }

    @Test
    void aBlockOfAnyLengthIsDividedIntoSpans() throws VarveException {
        OddStream stream = new OddStream(3, 5_000_000, Integer.MAX_VALUE / 2);
        assertThat(spans(stream.packed())).hasSizeGreaterThan(2);
        roundTrip(stream.packed(), stream.text(), RoundTripTest::describe);
    }

    @Property(seed = "8", tries = 1000)
    void aDamagedStreamIsRefusedOrElseRebuilt(@ForAll long seed) throws VarveException {
        Random random = new Random(seed);
        byte[] packed = Containers.deflate(TestVolume.text(seed, random.nextInt(3000)), new Deflater(6, true));
        packed[random.nextInt(Math.min(packed.length, random.nextBoolean() ? 60 : 9999))] ^=
                (byte) (1 << random.nextInt(8));
        packed = Arrays.copyOf(packed, packed.length - (random.nextInt(9) == 0 ? 1 : 0));
        Inflater inflater = new Inflater(true);
        inflater.setInput(packed);
        byte[] text = new byte[1 << 18];
        try {
            text = Arrays.copyOf(text, inflater.inflate(text));
        } catch (DataFormatException e) {
            text = new byte[0];
        }
        if (inflater.finished()) {
            roundTrip(Arrays.copyOf(packed, inflater.getTotalIn()), text, RoundTripTest::describe);
        }
        inflater.end();
        // Codes that zlib refuses as incomplete are accepted here.
        for (Span span : spans(packed)) {
            assertThat(repack(span, describe(span))).isEqualTo(Arrays.copyOf(packed, span.packedLength()));
        }
    }

    @Property(seed = "9", tries = 1000)
    void aDamagedDescriptionGivesAnErrorOrBytesOfTheRightLength(@ForAll long seed) {
        Random random = new Random(seed);
        Span span = spans(new OddStream(seed, 600, 300).packed()).get(0);
        byte[] description = describe(span);
        description[random.nextInt(description.length)] = (byte) random.nextInt();
        try {
            assertThat(repack(span, description)).hasSize(span.packedLength());
        } catch (VarveException e) {
            assertThat(e.reason()).isEqualTo(VarveException.Reason.DAMAGED);
        }
    }

    /** Returns the bytes of all descriptions. */
    private static int roundTrip(byte[] packed, byte[] text, Function<Span, byte[]> describer) throws VarveException {
        ByteArrayOutputStream inflated = new ByteArrayOutputStream();
        ByteArrayOutputStream rebuilt = new ByteArrayOutputStream();
        int described = 0;
        for (Span span : spans(packed)) {
            byte[] description = describer.apply(span);
            described += description.length;
            inflated.write(span.tokens().text(), span.historyLength(), span.textLength());
            rebuilt.writeBytes(repack(span, description));
        }
        assertThat(Arrays.mismatch(inflated.toByteArray(), text)).isEqualTo(-1);
        // A last byte that the stream does not fill is left over.
        assertThat(packed.length - rebuilt.size()).isBetween(0, 1);
        assertThat(Arrays.mismatch(rebuilt.toByteArray(), Arrays.copyOf(packed, rebuilt.size())))
                .isEqualTo(-1);
        return described;
    }

    /** Up to the first that is not valid. Each gets no more input than it is promised. */
    private static List<Span> spans(byte[] packed) {
        byte[] input = Arrays.copyOf(packed, packed.length + SpanReader.SLACK);
        SpanReader reader = new SpanReader();
        List<Span> spans = new ArrayList<>();
        for (int at = 0; !reader.isAtEnd(); reader.shed()) {
            Span span = reader.next(input, at, Math.min(packed.length, at + SpanReader.LOOKAHEAD));
            if (span == null) {
                break;
            }
            spans.add(span);
            at += span.packedLength();
        }
        return spans;
    }

    private static byte[] describe(Span span) {
        byte[] code = new byte[8 * span.tokens().list().length + 16];
        return span.describe(MODEL, Arrays.copyOf(code, Kernel.best().writeCorrections(MODEL, span.tokens(), code)));
    }

    private static byte[] repack(Span span, byte[] description) throws VarveException {
        byte[] text = span.tokens().text();
        return Arrays.copyOf(
                Repacker.repack(
                        Kernel.best(),
                        new Decoder(description),
                        text,
                        span.historyLength(),
                        text.length,
                        span.packedLength()),
                span.packedLength());
    }
}
