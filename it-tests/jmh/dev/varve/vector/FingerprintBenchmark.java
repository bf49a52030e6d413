package dev.varve.vector;

import java.io.IOException;
import java.util.Random;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** {@link Kernel#sha256} on the kinds of batch that storing files makes. */
@State(Scope.Thread)
public class FingerprintBenchmark {
    /** A {@link ShaVariant}. */
    @Param("JDK")
    public String variant;

    private final Random random = new Random(1);
    private final byte[] data = new byte[2 << 20];
    private final byte[] digests = new byte[32 * 256];
    private final Batch blocks = Batch.of(256, i -> i % 17 == 16 ? random.nextInt(4096) : 4096);
    private final Batch segments = Batch.of(24, i -> 32 * random.nextInt(1, 65));
    private final Batch smallFile = Batch.of(2, i -> i == 0 ? 4096 : 2000);
    private Kernel kernel;

    @Setup
    public void prepare() throws IOException {
        NativeLibrary.load();
        kernel = variant.equals("JDK")
                ? new JavaKernel()
                : new NativeKernel(CutsVariant.SCALAR, ShaVariant.valueOf(variant));
        random.nextBytes(data);
    }

    @Benchmark
    public void blocks(Meter meter) {
        hash(blocks, meter);
    }

    @Benchmark
    public void segments(Meter meter) {
        hash(segments, meter);
    }

    @Benchmark
    public void smallFile(Meter meter) {
        hash(smallFile, meter);
    }

    private void hash(Batch batch, Meter meter) {
        kernel.sha256(data, batch.offsets, batch.lengths, batch.lengths.length, (byte) 0, digests);
        meter.bytes += batch.bytes;
    }

    /** Messages that follow one another from an odd offset. */
    private record Batch(int[] offsets, int[] lengths, int bytes) {
        static Batch of(int count, IntUnaryOperator length) {
            int[] lengths = IntStream.range(0, count).map(length).toArray();
            int[] offsets = new int[count];
            int bytes = 0;
            for (int i = 0; i < count; i++) {
                offsets[i] = 3 + bytes;
                bytes += lengths[i];
            }
            return new Batch(offsets, lengths, bytes);
        }
    }
}
