/*
 * The rolling hash on 8 stripes of a tile at once. AVX2 has no rotation and no cheap shift across lanes, which rules
 * out the method of marks_avx512.c.
 *
 * Each lane keeps the hash of its whole stripe so far, its prefix. The hash of a window is the XOR of the prefix at
 * its end and the prefix at its start, rotated by WINDOW, so each byte is looked up only once.
 */
#include "rolling_hash.h"

#include <immintrin.h>

enum {
    LANES = 8,
    GROUP = 16,        /* positions per lane that are loaded and screened together */
    LEAD = WINDOW + 1, /* bytes read before a stripe: whole groups that cover a window */
    MIN_STRIPE = 32,
    MAX_STRIPE = 512
};

#define BYTE(entry, n) (uint8_t)((entry) >> 8 * (n))
#define PLANES(TABLE) {{TABLE(BYTE, 0)}, {TABLE(BYTE, 1)}, {TABLE(BYTE, 2)}, {TABLE(BYTE, 3)}}

static const uint8_t LOW[4][16] = PLANES(LOW_NIBBLES);
static const uint8_t HIGH[4][16] = PLANES(HIGH_NIBBLES);

struct tile {
    /* prefixes[i] covers the first i bytes from the start of the lead. */
    _Alignas(32) uint32_t prefixes[LEAD + MAX_STRIPE + 1][LANES];
    /* For each group, one bit per lane that may hold a hit. */
    uint8_t suspects[(LEAD + MAX_STRIPE) / GROUP];
};

static inline __m256i shuffle(const uint8_t table[16], __m256i nibbles) {
    return _mm256_shuffle_epi8(_mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)table)), nibbles);
}

/* Turns four vectors of bytes into four of words: word i of each half takes byte i of that half of every input. */
static inline void interleave(const __m256i in[4], __m256i out[4]) {
    __m256i low01 = _mm256_unpacklo_epi8(in[0], in[1]), high01 = _mm256_unpackhi_epi8(in[0], in[1]);
    __m256i low23 = _mm256_unpacklo_epi8(in[2], in[3]), high23 = _mm256_unpackhi_epi8(in[2], in[3]);
    out[0] = _mm256_unpacklo_epi16(low01, low23);
    out[1] = _mm256_unpackhi_epi16(low01, low23);
    out[2] = _mm256_unpacklo_epi16(high01, high23);
    out[3] = _mm256_unpackhi_epi16(high01, high23);
}

static inline void look_up(__m256i bytes, __m256i words[4]) {
    __m256i low = bytes & _mm256_set1_epi8(15), high = _mm256_srli_epi16(bytes, 4) & _mm256_set1_epi8(15);
    __m256i planes[4];
    for (int n = 0; n < 4; n++) {
        planes[n] = shuffle(LOW[n], low) ^ shuffle(HIGH[n], high);
    }
    interleave(planes, words);
}

/*
 * Fills the tile and returns the lanes that have a suspect. The screen sees each hash rotated left once, which comes
 * for free, so it ignores the top bit: it passes every hit and as many false ones.
 */
static unsigned screen(struct tile *tile, const uint8_t *lead, size_t stripe, uint32_t limit) {
    __m256i most = _mm256_set1_epi32((int)(limit >> 31 ? UINT32_MAX : 2 * limit));
    __m256i *prefixes = (__m256i *)tile->prefixes;
    __m256i prefix = prefixes[0] = _mm256_setzero_si256();
    unsigned lanes = 0;
    for (size_t at = 0; at < LEAD + stripe; at += GROUP) {
        __m256i rows[4], columns[4], words[4], least = _mm256_set1_epi32(-1);
        for (size_t n = 0; n < 4; n++) {
            const uint8_t *row = lead + n * stripe + at;
            rows[n] = _mm256_loadu2_m128i((const __m128i *)(row + 4 * stripe), (const __m128i *)row);
        }
        interleave(rows, columns);
#pragma GCC unroll 16
        for (size_t i = 0; i < GROUP; i++) {
            if (i % 4 == 0) {
                look_up(columns[i / 4], words);
            }
            __m256i rotated = _mm256_add_epi32(prefix, prefix) | _mm256_srli_epi32(prefix, 31);
            if (at >= LEAD) {
                least = _mm256_min_epu32(least, rotated ^ prefixes[at + i - WINDOW]);
            }
            prefix = prefixes[at + i + 1] = rotated ^ words[i % 4];
        }
        __m256i passed = _mm256_cmpeq_epi32(_mm256_min_epu32(least, most), least);
        lanes |= tile->suspects[at / GROUP] = (uint8_t)_mm256_movemask_ps(_mm256_castsi256_ps(passed));
    }
    return lanes;
}

/* Stores the true hits of one lane, whose lead starts at `lead`, and returns how many. */
static size_t confirm(const struct tile *tile, size_t lane, size_t lead, size_t stripe, uint32_t limit,
                      int32_t *positions, size_t room) {
    size_t count = 0;
    for (size_t at = LEAD; at < LEAD + stripe; at += GROUP) {
        if ((tile->suspects[at / GROUP] >> lane & 1) == 0) {
            continue;
        }
        for (size_t i = at; i < at + GROUP; i++) {
            if ((tile->prefixes[i][lane] ^ rotate_left(tile->prefixes[i - WINDOW][lane], WINDOW % 32)) < limit) {
                positions[count++] = (int32_t)(lead + i);
                if (count == room) {
                    return count;
                }
            }
        }
    }
    return count;
}

size_t marks_avx2(const uint8_t *data, size_t from, size_t to, uint32_t limit, int32_t *positions, size_t room) {
    /* A tile reads one byte beyond its windows at either end, so the first and last positions stay out of tiles. */
    size_t count = marks_scalar(data, from, from + 1, limit, positions, room);
    size_t start = from + 1;
    struct tile tile;
    while (count < room && to - start > LANES * MIN_STRIPE) {
        size_t stripe = (to - start - 1) / (LANES * GROUP) * GROUP;
        stripe = stripe < MAX_STRIPE ? stripe : MAX_STRIPE;
        unsigned lanes = screen(&tile, data + start - LEAD, stripe, limit);
        for (; lanes != 0 && count < room; lanes &= lanes - 1) {
            size_t lane = (size_t)__builtin_ctz(lanes);
            count += confirm(&tile, lane, start + lane * stripe - LEAD, stripe, limit, positions + count, room - count);
        }
        start += LANES * stripe;
    }
    if (count < room && start < to) {
        count += marks_scalar(data, start, to, limit, positions + count, room - count);
    }
    return count;
}
