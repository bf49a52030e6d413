package dev.varve.vector;

/** The versions of {@link Kernel#sha256}. */
enum ShaVariant {
    /** Never enters C: plain C would be slower than the JDK's own assembly. */
    JDK("jdk", -1, 0, Long.MAX_VALUE),
    AVX2("avx2", 0, Cpu.AVX2, 4),
    AVX512("avx512", 1, Cpu.AVX512, 3),
    SHA_NI("sha-ni", 2, Cpu.SHA_NI, 1),
    /** 16 lanes while enough of them are busy, and SHA-NI for the rest. */
    AVX512_SHA_NI("avx512+sha-ni", 3, Cpu.AVX512 | Cpu.SHA_NI, 1);

    final String label;

    /** Its place in the table in native/jni.c. */
    final int code;

    /** The {@link Cpu} features that it runs on. */
    final int needs;

    /** Smaller batches go to the JDK, because an idle lane costs as much as a busy one. */
    final long minMessages;

    ShaVariant(String label, int code, int needs, long minMessages) {
        this.label = label;
        this.code = code;
        this.needs = needs;
        this.minMessages = minMessages;
    }
}
