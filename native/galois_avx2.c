/* Multiplies 32 bytes at a time in GF(256): a product is the sum of two look-ups, one for each half of a byte. */
#include "varve.h"

#include <immintrin.h>

/* With two vectors each, this many outputs' sums fit in the registers beside the input. */
enum { GROUP = 4 };

/* A factor's products with the 16 low halves of a byte, and with the 16 high ones. */
struct products {
    uint8_t half[2][16];
};

static void tabulate(unsigned factor, struct products *products) {
    for (int h = 0; h < 2; h++) {
        products->half[h][0] = 0;
        for (int bit = 1; bit < 16; bit *= 2) {
            for (int i = 0; i < bit; i++) {
                products->half[h][bit + i] = (uint8_t)(products->half[h][i] ^ factor);
            }
            factor = factor << 1 ^ (factor & 0x80 ? GALOIS_POLYNOMIAL : 0);
        }
    }
}

static inline __m256i load(const uint8_t *bytes) {
    return _mm256_loadu_si256((const __m256i *)bytes);
}

/* Adds to 64 bytes of each of `count` outputs. It is inlined with a constant count, which unrolls its loops. */
static inline __attribute__((always_inline)) void add_group(const struct products *products, const uint8_t *in,
                                                            struct rows inputs, uint8_t *out, size_t out_stride,
                                                            size_t count) {
    const __m256i mask = _mm256_set1_epi8(15);
    __m256i sums[GROUP][2];
    for (size_t j = 0; j < count; j++) {
        sums[j][0] = load(out + j * out_stride);
        sums[j][1] = load(out + j * out_stride + 32);
    }
    for (size_t i = 0; i < inputs.count; i++) {
        __m256i first = load(in + i * inputs.stride), second = load(in + i * inputs.stride + 32);
        for (int h = 0; h < 2; h++) {
            __m256i a = _mm256_and_si256(h ? _mm256_srli_epi64(first, 4) : first, mask);
            __m256i b = _mm256_and_si256(h ? _mm256_srli_epi64(second, 4) : second, mask);
            for (size_t j = 0; j < count; j++) {
                const __m128i *half = (const __m128i *)products[j * inputs.count + i].half[h];
                __m256i table = _mm256_broadcastsi128_si256(_mm_loadu_si128(half));
                sums[j][0] = _mm256_xor_si256(sums[j][0], _mm256_shuffle_epi8(table, a));
                sums[j][1] = _mm256_xor_si256(sums[j][1], _mm256_shuffle_epi8(table, b));
            }
        }
    }
    for (size_t j = 0; j < count; j++) {
        _mm256_storeu_si256((__m256i *)(out + j * out_stride), sums[j][0]);
        _mm256_storeu_si256((__m256i *)(out + j * out_stride + 32), sums[j][1]);
    }
}

void galois_avx2(const uint8_t *factors, const uint8_t *in, struct rows inputs, uint8_t *out, struct rows outputs,
                 size_t length) {
    struct products products[MAX_FACTORS];
    for (size_t i = 0; i < inputs.count * outputs.count; i++) {
        tabulate(factors[i], &products[i]);
    }
    for (size_t at = 0; at < length; at += 64) {
        size_t j = 0;
        for (; j + GROUP <= outputs.count; j += GROUP) {
            add_group(products + j * inputs.count, in + at, inputs, out + j * outputs.stride + at, outputs.stride, GROUP);
        }
        for (; j < outputs.count; j++) {
            add_group(products + j * inputs.count, in + at, inputs, out + j * outputs.stride + at, outputs.stride, 1);
        }
    }
}
