/*
 * The hash chains of the predictor: the twin of Chains.java, with the same answers from less work.
 *
 * A deep search spends its time on positions that share only three bytes. So each position also enters two chains of
 * longer keys, and notes its ordinal in the model's own chain. A search walks the chain of the longest key first, and
 * the difference of two ordinals tells it whether the model's search would have come that far.
 */
#ifndef VARVE_CHAINS_H
#define VARVE_CHAINS_H

#include "varve.h"

#include <string.h>

enum { MAX_STEPS = 1024, RING = 2 * DEFLATE_WINDOW, SHALLOW = 16, KEY_BITS = 15, MIDDLE_KEY = 4, LONG_KEY = 7 };

/* A head is a position plus RING, so that 0 is further back than any distance. A link is a distance. */
struct chains {
    struct match_model model;
    const uint8_t *text;
    int32_t end, next;
    bool deep;
    uint32_t heads[1 << 16], middle_heads[1 << KEY_BITS], long_heads[1 << KEY_BITS];
    uint16_t counts[1 << 16];
    uint16_t links[RING], middle_links[RING], long_links[RING], ordinals[RING];
};

static inline int32_t min32(int32_t a, int32_t b) {
    return a < b ? a : b;
}

static inline uint64_t load64(const uint8_t *at) {
    uint64_t word;
    memcpy(&word, at, sizeof word);
    return word;
}

static inline uint32_t load32(const uint8_t *at) {
    uint32_t word;
    memcpy(&word, at, sizeof word);
    return word;
}

static inline int32_t common(const uint8_t *a, const uint8_t *b, int32_t most) {
    for (int32_t length = 0; length < most; length += 8) {
        uint64_t difference = load64(a + length) ^ load64(b + length);
        if (difference) {
            return min32(most, length + __builtin_ctzll(difference) / 8);
        }
    }
    return most;
}

static inline void chains_restart(struct chains *c, int32_t position) {
    memset(c->heads, 0, sizeof c->heads[0] << c->model.hash_bits);
    if (c->deep) {
        memset(c->counts, 0, sizeof c->counts[0] << c->model.hash_bits);
        memset(c->middle_heads, 0, sizeof c->middle_heads);
        memset(c->long_heads, 0, sizeof c->long_heads);
    }
    c->next = position > DEFLATE_WINDOW ? position - DEFLATE_WINDOW : 0;
}

static inline uint16_t link_to(uint32_t *head, int32_t position) {
    uint32_t distance = (uint32_t)position + RING - *head;
    *head = (uint32_t)position + RING;
    return (uint16_t)(distance < UINT16_MAX ? distance : UINT16_MAX);
}

static inline uint32_t key_hash(uint64_t word, int bytes) {
    return (uint32_t)((word << (64 - 8 * bytes)) * 0x9e3779b97f4a7c15u >> (64 - KEY_BITS));
}

static inline void chains_enter(struct chains *c, int32_t position) {
    const int bits = c->model.hash_bits, shift = (bits + 2) / 3;
    const bool wide = c->model.hash_bytes == 4, deep = c->deep;
    const int32_t last = c->end - c->model.hash_bytes;
    const uint8_t *text = c->text;
    int32_t at = c->next;
    for (; at <= position; at++) {
        uint16_t slot = (uint16_t)at;
        if (at == 0 || at > last) {
            c->links[slot] = c->middle_links[slot] = c->long_links[slot] = UINT16_MAX;
            c->ordinals[slot] = 0;
            continue;
        }
        uint64_t word = load64(text + at);
        uint32_t w = (uint32_t)word;
        uint32_t hash = wide ? w * 0x9e3779b1u >> (32 - bits)
                             : (((w & 255) << shift ^ (w >> 8 & 255)) << shift ^ (w >> 16 & 255)) & ((1u << bits) - 1);
        c->links[slot] = link_to(&c->heads[hash], at);
        if (deep) {
            c->ordinals[slot] = ++c->counts[hash];
            c->middle_links[slot] = link_to(&c->middle_heads[key_hash(word, MIDDLE_KEY)], at);
            c->long_links[slot] = link_to(&c->long_heads[key_hash(word, LONG_KEY)], at);
        }
    }
    c->next = at;
}

/* Walks the model's own chain for a match longer than `best`, and stops at one of `enough` bytes. */
static inline int32_t walk_own(const struct chains *c, int32_t position, int32_t most, int32_t best, int32_t enough,
                               int32_t depth, int32_t reach) {
    const uint8_t *here = c->text + position;
    int32_t found = 0, distance = c->links[(uint16_t)position];
    for (int32_t step = 0; step < depth && distance <= reach - (step > 0); step++) {
        if (here[best - distance] == here[best]) {
            int32_t length = common(here - distance, here, most);
            if (length > best) {
                best = length;
                found = distance << 9 | length;
                if (length >= enough) {
                    break;
                }
            }
        }
        distance += c->links[(uint16_t)(position - distance)];
    }
    return found;
}

/* The same along the chain of a longer key. `best` is at least 3. */
static inline int32_t walk_key(const struct chains *c, const uint16_t *links, int32_t position, int32_t most,
                               int32_t best, int32_t enough, int32_t depth) {
    const uint8_t *here = c->text + position;
    const uint32_t first = load32(here);
    const uint16_t ordinal = c->ordinals[(uint16_t)position];
    const int32_t reach = c->model.reach;
    int32_t found = 0;
    for (int32_t distance = links[(uint16_t)position]; distance <= reach;
         distance += links[(uint16_t)(position - distance)]) {
        const uint8_t *there = here - distance;
        if (load32(there) != first) {
            continue;
        }
        uint16_t steps = (uint16_t)(ordinal - c->ordinals[(uint16_t)(position - distance)]);
        if (steps > depth || (distance == reach && steps > 1)) {
            break;
        }
        if (load32(there + best - 3) == load32(here + best - 3)) {
            int32_t length = common(there, here, most);
            if (length > best) {
                best = length;
                found = distance << 9 | length;
                if (length >= enough) {
                    break;
                }
            }
        }
    }
    return found;
}

static inline int32_t chains_search(struct chains *c, int32_t position, int32_t limit, int32_t floor, int32_t depth) {
    chains_enter(c, position);
    const int32_t most = min32(DEFLATE_LONGEST, limit - position), enough = min32(c->model.nice, most);
    const int32_t best = floor < c->model.shortest ? c->model.shortest - 1 : floor;
    int32_t found = 0;
    if (best >= most) {
        return 0;
    } else if (!c->deep || most < LONG_KEY) {
        found = walk_own(c, position, most, best, enough, depth, c->model.reach);
    } else {
        found = walk_key(c, c->long_links, position, most, best < LONG_KEY ? LONG_KEY - 1 : best, enough, depth);
        if (!found && best < LONG_KEY - 1) {
            found = walk_key(c, c->middle_links, position, most, best < 3 ? 3 : best, LONG_KEY - 1, depth);
        }
        if (!found && best < 3) {
            found = walk_own(c, position, most, best, 3, depth, min32(c->model.reach, c->model.far + 1));
        }
    }
    return (found & 511) == 3 && found >> 9 > c->model.far ? 0 : found;
}

static inline int32_t chains_rank_of(const struct chains *c, int32_t position, int32_t length, int32_t wanted) {
    const uint8_t *here = c->text + position;
    int32_t rank = 0, distance = c->links[(uint16_t)position];
    for (int step = 0; step < MAX_STEPS && distance <= wanted; step++) {
        rank += common(here - distance, here, length) == length;
        if (distance == wanted) {
            return rank;
        }
        distance += c->links[(uint16_t)(position - distance)];
    }
    return 0;
}

static inline int32_t chains_distance_of(const struct chains *c, int32_t position, int32_t length, int32_t rank) {
    const uint8_t *here = c->text + position;
    int32_t distance = c->links[(uint16_t)position];
    for (int step = 0; step < MAX_STEPS && distance <= DEFLATE_WINDOW; step++) {
        if (common(here - distance, here, length) == length && --rank == 0) {
            return distance;
        }
        distance += c->links[(uint16_t)(position - distance)];
    }
    return 0;
}

#endif
