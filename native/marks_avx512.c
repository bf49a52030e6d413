/*
 * The rolling hash at 16 neighbouring positions per vector.
 *
 * Rotate the word of byte i right by i, and the hash at p is the plain XOR of the window's words, rotated left by
 * p - 1. A sliding XOR has no chain from one position to the next: sums of 2, 4, ... 64 words each come from two
 * sums of half the size. Hits come out in order, so the search stops within 64 bytes of the last one wanted.
 */
#include "rolling_hash.h"

#include <immintrin.h>
#include <string.h>

enum { VECTORS = 4, STEP = 16 * VECTORS, XOR3 = 0x96 };

static const uint32_t LOW[16] = {LOW_NIBBLES(XOR, 0)};
static const uint32_t HIGH[16] = {HIGH_NIBBLES(XOR, 0)};

/* Each operation is done for all of a step's vectors in a row, which keeps independent instructions side by side. */
#define EACH(n) _Pragma("GCC unroll 4") for (int n = 0; n < VECTORS; n++)

/* What a step needs of the one before. In sumN, each lane holds the XOR of the N words that end at its byte. */
struct history {
    __m512i sum1, sum2, sum4, sum8, sum16, sum32[2];
};

/* Turns sums of `size` words into sums of twice as many. A macro, because the shift must be a constant. */
#define DOUBLE(sums, previous, size) \
    do { \
        __m512i shifted[VECTORS]; \
        EACH(n) shifted[n] = _mm512_alignr_epi32(sums[n], n ? sums[n - 1] : previous, 16 - size); \
        previous = sums[VECTORS - 1]; \
        EACH(n) sums[n] ^= shifted[n]; \
    } while (0)

/* Each lane's place in the step, plus `offset`. Rotations take it modulo 32. */
static inline __m512i places(int n, int offset) {
    __m512i lanes = _mm512_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    return _mm512_add_epi32(lanes, _mm512_set1_epi32(16 * (n % 2) + offset));
}

static inline __m512i look_up(const uint8_t *bytes) {
    __m512i wide = _mm512_cvtepu8_epi32(_mm_loadu_si128((const __m128i *)bytes));
    return _mm512_permutexvar_epi32(wide, _mm512_loadu_si512(LOW)) ^
           _mm512_permutexvar_epi32(_mm512_srli_epi32(wide, 4), _mm512_loadu_si512(HIGH));
}

/* One bit for each byte of the step: whether the window that ends just before it is a hit. */
static inline uint64_t hits(struct history *last, const uint8_t *step, __m512i limit) {
    __m512i words[VECTORS], sums[VECTORS], sum32[VECTORS], hashes[VECTORS];
    EACH(n) words[n] = look_up(step + 16 * n);
    EACH(n) sums[n] = words[n] = _mm512_rorv_epi32(words[n], places(n, 0));
    DOUBLE(sums, last->sum1, 1);
    DOUBLE(sums, last->sum2, 2);
    DOUBLE(sums, last->sum4, 4);
    DOUBLE(sums, last->sum8, 8);
    EACH(n) sum32[n] = sums[n] ^ (n ? sums[n - 1] : last->sum16);
    /* 64 words, less the byte's own. */
    EACH(n) hashes[n] = _mm512_ternarylogic_epi32(words[n], sum32[n], n < 2 ? last->sum32[n] : sum32[n - 2], XOR3);
    EACH(n) hashes[n] = _mm512_rolv_epi32(hashes[n], places(n, -1));
    last->sum16 = sums[3];
    last->sum32[0] = sum32[2];
    last->sum32[1] = sum32[3];

    __m512i least = _mm512_min_epu32(_mm512_min_epu32(hashes[0], hashes[1]), _mm512_min_epu32(hashes[2], hashes[3]));
    uint64_t bits = 0;
    if (__builtin_expect(_mm512_cmplt_epu32_mask(least, limit) != 0, 0)) {
        EACH(n) bits |= (uint64_t)_mm512_cmplt_epu32_mask(hashes[n], limit) << 16 * n;
    }
    return bits;
}

/* Appends the hits of the step at `start` that lie in [from, to), and returns the new count. */
static inline size_t collect(uint64_t bits, size_t start, size_t from, size_t to, int32_t *positions, size_t count,
                             size_t room) {
    for (; bits != 0 && count < room; bits &= bits - 1) {
        size_t p = start + (size_t)__builtin_ctzll(bits);
        if (p >= from && p < to) {
            positions[count++] = (int32_t)p;
        }
    }
    return count;
}

size_t marks_avx512(const uint8_t *data, size_t from, size_t to, uint32_t limit, int32_t *positions, size_t room) {
    __m512i limits = _mm512_set1_epi32((int)limit);
    struct history last = {0};
    size_t count = 0;
    size_t start = from - WINDOW;
    for (; start + STEP < to; start += STEP) {
        count = collect(hits(&last, data + start, limits), start, from, to, positions, count, room);
        if (count == room) {
            return count;
        }
    }
    uint8_t rest[STEP] = {0};
    memcpy(rest, data + start, to - 1 - start);
    return collect(hits(&last, rest, limits), start, from, to, positions, count, room);
}
