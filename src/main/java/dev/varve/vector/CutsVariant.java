package dev.varve.vector;

/** The C versions of {@link Kernel#marks}. */
enum CutsVariant {
    SCALAR("scalar", 0, 0),
    AVX2("avx2", 1, Cpu.AVX2),
    AVX512("avx512", 2, Cpu.AVX512);

    final String label;

    /** Its place in the table in native/jni.c. */
    final int code;

    /** The {@link Cpu} features that it runs on. */
    final int needs;

    CutsVariant(String label, int code, int needs) {
        this.label = label;
        this.code = code;
        this.needs = needs;
    }
}
