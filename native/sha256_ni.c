/* SHA-256 with the SHA extensions. One message waits on each round's result, so two take turns. */
#include "sha256.h"

#include <immintrin.h>

enum { WAYS = 2 };

/* The instructions keep the state as the words (a, b, e, f) and (c, d, g, h), the first in the highest place. */
static inline __m128i load_half(const struct lanes *lanes, size_t lane, int first) {
    return _mm_set_epi32((int)lanes->state[first][lane], (int)lanes->state[first + 1][lane],
                         (int)lanes->state[first + 4][lane], (int)lanes->state[first + 5][lane]);
}

static inline void store_half(struct lanes *lanes, size_t lane, int first, __m128i half) {
    lanes->state[first][lane] = (uint32_t)_mm_extract_epi32(half, 3);
    lanes->state[first + 1][lane] = (uint32_t)_mm_extract_epi32(half, 2);
    lanes->state[first + 4][lane] = (uint32_t)_mm_extract_epi32(half, 1);
    lanes->state[first + 5][lane] = (uint32_t)_mm_extract_epi32(half, 0);
}

/* Words 4q to 4q + 3 of the message schedule. `w` is a ring of the last 16. */
static inline __m128i schedule(__m128i w[4], int q, const uint8_t *block) {
    if (q < 4) {
        __m128i swap = _mm_setr_epi8(3, 2, 1, 0, 7, 6, 5, 4, 11, 10, 9, 8, 15, 14, 13, 12);
        return w[q] = _mm_shuffle_epi8(_mm_loadu_si128((const __m128i *)(block + 16 * q)), swap);
    }
    __m128i newest = w[(q + 3) % 4];
    __m128i sum = _mm_sha256msg1_epu32(w[q % 4], w[(q + 1) % 4]);
    sum = _mm_add_epi32(sum, _mm_alignr_epi8(newest, w[(q + 2) % 4], 4));
    return w[q % 4] = _mm_sha256msg2_epu32(sum, newest);
}

/* Inlined with a constant `ways`, so that the arrays become registers. */
static inline __attribute__((always_inline)) void compress_ways(struct lanes *lanes, size_t first, size_t ways,
                                                                size_t blocks) {
    __m128i abef[WAYS], cdgh[WAYS];
    for (size_t n = 0; n < ways; n++) {
        abef[n] = load_half(lanes, first + n, 0);
        cdgh[n] = load_half(lanes, first + n, 2);
    }
    for (size_t at = 0; at < blocks * BLOCK; at += BLOCK) {
        __m128i w[WAYS][4], old_abef[WAYS], old_cdgh[WAYS];
        for (size_t n = 0; n < ways; n++) {
            old_abef[n] = abef[n];
            old_cdgh[n] = cdgh[n];
        }
#pragma GCC unroll 16
        for (int q = 0; q < 16; q++) {
            __m128i constants = _mm_loadu_si128((const __m128i *)(SHA256_K + 4 * q));
#pragma GCC unroll 2
            for (size_t n = 0; n < ways; n++) {
                __m128i words = _mm_add_epi32(schedule(w[n], q, lanes->input[first + n] + at), constants);
                cdgh[n] = _mm_sha256rnds2_epu32(cdgh[n], abef[n], words);
                abef[n] = _mm_sha256rnds2_epu32(abef[n], cdgh[n], _mm_shuffle_epi32(words, 0x0e));
            }
        }
        for (size_t n = 0; n < ways; n++) {
            abef[n] = _mm_add_epi32(abef[n], old_abef[n]);
            cdgh[n] = _mm_add_epi32(cdgh[n], old_cdgh[n]);
        }
    }
    for (size_t n = 0; n < ways; n++) {
        store_half(lanes, first + n, 0, abef[n]);
        store_half(lanes, first + n, 2, cdgh[n]);
    }
}

void compress_ni(struct lanes *lanes, size_t blocks) {
    size_t lane = 0;
    for (; lane + WAYS <= lanes->active; lane += WAYS) {
        compress_ways(lanes, lane, WAYS, blocks);
    }
    if (lane < lanes->active) {
        compress_ways(lanes, lane, 1, blocks);
    }
}
