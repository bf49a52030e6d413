package dev.varve.vector;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;

/** The kernels that this machine can run. */
final class Kernels {
    static final Kernel TWIN = new JavaKernel();
    static final boolean NATIVE_PLATFORM = System.getProperty("os.name").equals("Linux")
            && System.getProperty("os.arch").equals("amd64");

    /** The twin, and each native variant at least once. */
    static final List<Kernel> ALL = all();

    private Kernels() {}

    private static List<Kernel> all() {
        List<Kernel> kernels = new ArrayList<>(List.of(TWIN));
        if (!NATIVE_PLATFORM) {
            return kernels;
        }
        try {
            if (!NativeLibrary.load()) {
                throw new AssertionError("libvarve.so was not built");
            }
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        Cpu cpu = NativeKernel.cpu();
        for (CutsVariant cuts : CutsVariant.values()) {
            if (cpu.has(cuts.needs)) {
                kernels.add(new NativeKernel(cuts, ShaVariant.JDK));
            }
        }
        for (ShaVariant sha : ShaVariant.values()) {
            if (sha != ShaVariant.JDK && cpu.has(sha.needs)) {
                kernels.add(new NativeKernel(CutsVariant.SCALAR, sha));
            }
        }
        return List.copyOf(kernels);
    }
}
