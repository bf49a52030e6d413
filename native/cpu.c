/* Built without any instruction-set flag, so that it runs on every x86-64. */
#include "varve.h"

#include <cpuid.h>

enum { XCR0_YMM = 0x06, XCR0_ZMM = 0xe6, ZEN4_FAMILY = 0x19 };

static int has(unsigned bits, unsigned wanted) {
    return (bits & wanted) == wanted;
}

/* The registers that the operating system saves on a context switch. */
static unsigned saved_registers(void) {
    unsigned low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}

int cpu_features(void) {
    unsigned leaves, vendor, signature, basic, extended, b, c, d;
    __cpuid(0, leaves, vendor, c, d);
    if (leaves < 7) {
        return 0;
    }
    __cpuid(1, signature, b, basic, d);
    __cpuid_count(7, 0, b, extended, c, d);
    unsigned saved = has(basic, bit_OSXSAVE | bit_AVX) ? saved_registers() : 0;
    unsigned family = (signature >> 8 & 0xf) + (signature >> 20 & 0xff);

    int features = 0;
    if (has(saved, XCR0_YMM) && has(extended, bit_AVX2)) {
        features |= CPU_AVX2;
    }
    if (has(saved, XCR0_ZMM) && has(extended, bit_AVX2 | bit_AVX512F | bit_AVX512BW)) {
        features |= CPU_AVX512;
        if (vendor == signature_AMD_ebx && family == ZEN4_FAMILY) {
            features |= CPU_HALF_RATE_AVX512;
        }
    }
    if (has(basic, bit_SSSE3 | bit_SSE4_1) && has(extended, bit_SHA)) {
        features |= CPU_SHA_NI;
    }
    return features;
}
