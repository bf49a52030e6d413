package dev.varve.vector;

/** What the CPU and the operating system support, as bits whose numbers are shared with native/varve.h. */
record Cpu(int features) {
    static final int AVX2 = 1;
    static final int AVX512 = 2;
    static final int SHA_NI = 4;

    /** Zen 4 runs 512-bit instructions in two turns, which leaves 16 lanes no lead over SHA-NI. */
    static final int HALF_RATE_AVX512 = 8;

    boolean has(int wanted) {
        return (features & wanted) == wanted;
    }

    CutsVariant fastestCuts() {
        if (has(AVX512)) {
            return CutsVariant.AVX512;
        }
        return has(AVX2) ? CutsVariant.AVX2 : CutsVariant.SCALAR;
    }

    ShaVariant fastestSha() {
        if (has(SHA_NI)) {
            return has(AVX512) && !has(HALF_RATE_AVX512) ? ShaVariant.AVX512_SHA_NI : ShaVariant.SHA_NI;
        }
        if (has(AVX512)) {
            return ShaVariant.AVX512;
        }
        return has(AVX2) ? ShaVariant.AVX2 : ShaVariant.JDK;
    }
}
