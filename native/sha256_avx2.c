/* SHA-256 of 8 messages at once, for CPUs that have neither SHA-NI nor AVX-512. */
#include "sha256.h"

#include <immintrin.h>

enum { LANES = 8 };

typedef uint32_t vector __attribute__((vector_size(4 * LANES)));

static inline vector xor3(vector x, vector y, vector z) {
    return x ^ y ^ z;
}

static inline vector choose(vector x, vector y, vector z) {
    return (x & (y ^ z)) ^ z;
}

static inline vector majority(vector x, vector y, vector z) {
    return ((x ^ y) & (y ^ z)) ^ y;
}

static inline vector rotate_right(vector x, int bits) {
    return x >> bits | x << (32 - bits);
}

/* Transposes the lanes' blocks at offset `at`: w[i] gets big-endian word i of each. */
static inline void load_block(const uint8_t *const input[LANES], size_t at, vector w[16]) {
    __m256i swap = _mm256_broadcastsi128_si256(_mm_setr_epi8(3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12));
#pragma GCC unroll 4
    for (size_t word = 0; word < 16; word += 4) {
        __m256i rows[4];
        for (int i = 0; i < 4; i++) {
            const __m128i *low = (const __m128i *)(input[i] + at + 4 * word);
            const __m128i *high = (const __m128i *)(input[i + 4] + at + 4 * word);
            rows[i] = _mm256_shuffle_epi8(_mm256_loadu2_m128i(high, low), swap);
        }
        __m256i low01 = _mm256_unpacklo_epi32(rows[0], rows[1]), high01 = _mm256_unpackhi_epi32(rows[0], rows[1]);
        __m256i low23 = _mm256_unpacklo_epi32(rows[2], rows[3]), high23 = _mm256_unpackhi_epi32(rows[2], rows[3]);
        w[word] = (vector)_mm256_unpacklo_epi64(low01, low23);
        w[word + 1] = (vector)_mm256_unpackhi_epi64(low01, low23);
        w[word + 2] = (vector)_mm256_unpacklo_epi64(high01, high23);
        w[word + 3] = (vector)_mm256_unpackhi_epi64(high01, high23);
    }
}

#include "sha256_rounds.h"

void compress_avx2(struct lanes *lanes, size_t blocks) {
    compress_lanes(lanes, blocks);
}
