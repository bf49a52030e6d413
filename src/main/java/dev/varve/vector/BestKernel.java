package dev.varve.vector;

import java.io.IOException;
import org.slf4j.LoggerFactory;

/** Chooses the kernel, once. This runs at every start, so it touches the logger only when something is wrong. */
final class BestKernel {
    static final Kernel INSTANCE = choose();

    private BestKernel() {}

    private static Kernel choose() {
        try {
            if ("java".equals(System.getenv("VARVE_KERNEL")) || !NativeLibrary.load()) {
                return new JavaKernel();
            }
            Cpu cpu = NativeKernel.cpu();
            return checked(new NativeKernel(cpu.fastestCuts(), cpu.fastestSha()));
        } catch (IOException | LinkageError | SecurityException e) {
            return fallBack("cannot be loaded (" + e + ")");
        }
    }

    /** The candidate if it computes correctly, or else the Java twin. */
    static Kernel checked(Kernel candidate) {
        return KnownAnswer.isGivenBy(candidate)
                ? candidate
                : fallBack("gave a wrong answer (" + candidate.name() + ")");
    }

    private static Kernel fallBack(String reason) {
        LoggerFactory.getLogger(BestKernel.class).warn("The native kernels {}; using the slower Java ones", reason);
        return new JavaKernel();
    }
}
