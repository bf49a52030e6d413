/* The twin of JavaMatcher.java, which explains each step. SSE2 is part of x86-64, so one version serves every CPU. */
#include "varve.h"

#include <emmintrin.h>
#include <stdbool.h>
#include <string.h>

enum { ANCHOR = 32, STRIDE = 16, PATIENCE = 96, TRUSTED = 256, MAX_STEP = 63 };

struct matcher {
    const uint8_t *target, *basis;
    ptrdiff_t low, high;
    int32_t *table;
    int bits; /* 0 until the basis is hashed */
    ptrdiff_t diagonal, home, trusted_end;
    ptrdiff_t from, end;   /* what is left of the gap */
    ptrdiff_t start, stop; /* the run found last */
};

static inline ptrdiff_t least(ptrdiff_t a, ptrdiff_t b) {
    return a < b ? a : b;
}

static inline uint64_t word(const uint8_t *bytes) {
    uint64_t value;
    memcpy(&value, bytes, sizeof value);
    return value;
}

static inline size_t slot(const uint8_t *bytes, int bits) {
    uint64_t mixed = word(bytes) * 0x9e3779b97f4a7c15u + word(bytes + 8) * 0xc2b2ae3d27d4eb4fu +
                     word(bytes + 16) * 0x165667b19e3779f9u + word(bytes + 24) * 0x85ebca77c2b2ae63u;
    return mixed >> (64 - bits);
}

/* Bit i is set where a[i] differs from b[i], for 16 bytes. */
static inline unsigned differences(const uint8_t *a, const uint8_t *b) {
    __m128i equal = _mm_cmpeq_epi8(_mm_loadu_si128((const __m128i *)a), _mm_loadu_si128((const __m128i *)b));
    return (unsigned)_mm_movemask_epi8(equal) ^ 0xffffu;
}

static inline ptrdiff_t common_prefix(const uint8_t *a, const uint8_t *b, ptrdiff_t room) {
    ptrdiff_t length = 0;
    for (; length + 16 <= room; length += 16) {
        unsigned bits = differences(a + length, b + length);
        if (bits) {
            return length + __builtin_ctz(bits);
        }
    }
    while (length < room && a[length] == b[length]) {
        length++;
    }
    return length;
}

/* How many of the `room` bytes before a and b agree, counted backwards. */
static inline ptrdiff_t common_suffix(const uint8_t *a, const uint8_t *b, ptrdiff_t room) {
    ptrdiff_t length = 0;
    for (; length + 16 <= room; length += 16) {
        unsigned bits = differences(a - length - 16, b - length - 16);
        if (bits) {
            return length + __builtin_clz(bits) - 16;
        }
    }
    while (length < room && a[-length - 1] == b[-length - 1]) {
        length++;
    }
    return length;
}

static inline bool extend(struct matcher *m, ptrdiff_t at, ptrdiff_t along, ptrdiff_t min) {
    ptrdiff_t place = at + along;
    if (place < m->low || place > m->high - 8 || word(m->target + at) != word(m->basis + place)) {
        return false;
    }
    ptrdiff_t after = common_prefix(m->target + at, m->basis + place, least(m->end - at, m->high - place));
    ptrdiff_t before = common_suffix(m->target + at, m->basis + place, least(at - m->from, place - m->low));
    if (before + after < min) {
        return false;
    }
    m->start = at - before;
    m->stop = at + after;
    m->diagonal = along;
    return true;
}

/* Whether both sides have `min` bytes. If so, the basis is hashed. */
static bool prepare(struct matcher *m, ptrdiff_t min) {
    if (m->end - m->from < min || m->high - m->low < min) {
        return false;
    }
    if (!m->bits) {
        int bits = (int)least(MATCH_TABLE_BITS, 33 - __builtin_clz((unsigned)((m->high - m->low) / STRIDE)));
        int32_t *table = memset(m->table, 0, sizeof *table << bits);
        for (ptrdiff_t place = m->high - ANCHOR; place >= m->low; place -= STRIDE) {
            table[slot(m->basis + place, bits)] = (int32_t)place + 1;
        }
        m->bits = bits;
    }
    return true;
}

static inline ptrdiff_t look_up(const struct matcher *m, ptrdiff_t at) {
    return m->table[slot(m->target + at, m->bits)] - 1;
}

static bool resume(struct matcher *m) {
    for (ptrdiff_t at = m->from; at < m->from + PATIENCE && at + MIN_RUN <= m->end; at++) {
        if (extend(m, at, m->home, MIN_RUN) || (m->diagonal != m->home && extend(m, at, m->diagonal, MIN_RUN))) {
            return true;
        }
    }
    return false;
}

static bool probe(struct matcher *m) {
    if (!prepare(m, TRUSTED)) {
        return false;
    }
    for (ptrdiff_t at = m->from - STRIDE / 2; at < m->from + STRIDE / 2; at++) {
        ptrdiff_t place = look_up(m, at);
        if (place >= 0 && extend(m, m->from, place - at, TRUSTED)) {
            return true;
        }
    }
    return false;
}

static bool search(struct matcher *m) {
    if (!prepare(m, ANCHOR)) {
        return false;
    }
    for (ptrdiff_t at = m->from; at + ANCHOR <= m->end; at += least(MAX_STEP, (at - m->trusted_end) >> 7) | 1) {
        if (extend(m, at, m->home, ANCHOR)) {
            return true;
        }
        ptrdiff_t place = look_up(m, at);
        if (place >= 0 && extend(m, at, place - at, ANCHOR)) {
            return true;
        }
    }
    return false;
}

size_t match(const uint8_t *target, const int32_t *gaps, size_t gap_count, const uint8_t *basis, int32_t low,
             int32_t high, int32_t diagonal, int32_t *work) {
    struct matcher m = {target, basis, low, high, work, .diagonal = diagonal, .home = diagonal};
    int32_t *runs = work + MATCH_TABLE;
    size_t count = 0;
    for (size_t gap = 0; gap < gap_count; gap++) {
        m.from = m.trusted_end = gaps[2 * gap];
        m.end = gaps[2 * gap + 1];
        unsigned short_runs = 0;
        while ((short_runs > 1 && !(short_runs & (short_runs - 1)) && probe(&m)) || resume(&m) || search(&m)) {
            short_runs = m.stop - m.start >= TRUSTED ? 0 : short_runs + 1;
            runs[3 * count] = (int32_t)m.start;
            runs[3 * count + 1] = (int32_t)(m.stop - m.start);
            runs[3 * count + 2] = (int32_t)(m.start + m.diagonal);
            count++;
            if (short_runs == 0) {
                m.home = m.diagonal;
                m.trusted_end = m.stop;
            }
            m.from = m.stop;
        }
    }
    return count;
}
