package dev.varve.vector;

import static dev.varve.vector.RollingHash.WINDOW;

import java.io.IOException;
import java.util.Random;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;

/** {@link Kernel#marks} on 4 MiB of random bytes. Whatever a variant reads past the hit it returns does not count. */
@State(Scope.Thread)
public class CutsBenchmark {
    private static final int CUT_LIMIT = (int) ((1L << 32) / 49152);
    private static final int SEGMENT = 64 << 10;
    private static final int FEATURE_LIMIT = (int) ((32L << 32) / SEGMENT);

    /** A {@link CutsVariant}, or JAVA. */
    @Param("JAVA")
    public String variant;

    private final byte[] data = new byte[4 << 20];
    private final int[] cut = new int[1];
    private final int[] features = new int[256];
    private Kernel kernel;

    @Setup
    public void prepare() throws IOException {
        NativeLibrary.load();
        kernel = variant.equals("JAVA")
                ? new JavaKernel()
                : new NativeKernel(CutsVariant.valueOf(variant), ShaVariant.JDK);
        new Random(1).nextBytes(data);
    }

    /** One call for each cut. */
    @Benchmark
    public void cuts(Meter meter) {
        int from = WINDOW;
        while (kernel.marks(data, from, data.length, CUT_LIMIT, cut) == 1) {
            from = cut[0] + 1;
        }
        meter.bytes += data.length - WINDOW;
    }

    /** About 32 hits in each segment. */
    @Benchmark
    public void features(Meter meter) {
        for (int start = 0; start < data.length; start += SEGMENT) {
            kernel.marks(data, start + WINDOW, start + SEGMENT + 1, FEATURE_LIMIT, features);
        }
        meter.bytes += data.length;
    }
}
