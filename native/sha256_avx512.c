/* SHA-256 of 16 messages at once. */
#include "sha256.h"

#include <immintrin.h>

enum { LANES = 16 };

typedef uint32_t vector __attribute__((vector_size(4 * LANES)));

/* Macros, because the instructions take constants. */
#define LOGIC(x, y, z, table) ((vector)_mm512_ternarylogic_epi32((__m512i)(x), (__m512i)(y), (__m512i)(z), table))
#define xor3(x, y, z) LOGIC(x, y, z, 0x96)
#define choose(x, y, z) LOGIC(x, y, z, 0xca)
#define majority(x, y, z) LOGIC(x, y, z, 0xe8)
#define rotate_right(x, bits) ((vector)_mm512_ror_epi32((__m512i)(x), bits))

/* Transposes the lanes' blocks at offset `at`: w[i] gets big-endian word i of each. */
static inline void load_block(const uint8_t *const input[LANES], size_t at, vector w[16]) {
    __m512i swap = _mm512_broadcast_i32x4(_mm_setr_epi8(3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12));
    /* Quarter q of parts[n][i] holds word 4q + i of lanes 4n to 4n + 3. */
    __m512i parts[4][4];
#pragma GCC unroll 4
    for (int n = 0; n < 4; n++) {
        __m512i rows[4];
        for (int i = 0; i < 4; i++) {
            rows[i] = _mm512_shuffle_epi8(_mm512_loadu_si512(input[4 * n + i] + at), swap);
        }
        __m512i low01 = _mm512_unpacklo_epi32(rows[0], rows[1]), high01 = _mm512_unpackhi_epi32(rows[0], rows[1]);
        __m512i low23 = _mm512_unpacklo_epi32(rows[2], rows[3]), high23 = _mm512_unpackhi_epi32(rows[2], rows[3]);
        parts[n][0] = _mm512_unpacklo_epi64(low01, low23);
        parts[n][1] = _mm512_unpackhi_epi64(low01, low23);
        parts[n][2] = _mm512_unpacklo_epi64(high01, high23);
        parts[n][3] = _mm512_unpackhi_epi64(high01, high23);
    }
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
        __m512i even01 = _mm512_shuffle_i32x4(parts[0][i], parts[1][i], 0x88);
        __m512i odd01 = _mm512_shuffle_i32x4(parts[0][i], parts[1][i], 0xdd);
        __m512i even23 = _mm512_shuffle_i32x4(parts[2][i], parts[3][i], 0x88);
        __m512i odd23 = _mm512_shuffle_i32x4(parts[2][i], parts[3][i], 0xdd);
        w[i] = (vector)_mm512_shuffle_i32x4(even01, even23, 0x88);
        w[i + 4] = (vector)_mm512_shuffle_i32x4(odd01, odd23, 0x88);
        w[i + 8] = (vector)_mm512_shuffle_i32x4(even01, even23, 0xdd);
        w[i + 12] = (vector)_mm512_shuffle_i32x4(odd01, odd23, 0xdd);
    }
}

#include "sha256_rounds.h"

void compress_avx512(struct lanes *lanes, size_t blocks) {
    compress_lanes(lanes, blocks);
}
