/* The twin of Anchors.java. The loop is short and bound by its stores, so plain C serves every CPU. */
#include "varve.h"

#include <string.h>

void anchors(const uint8_t *data, size_t from, size_t to, int bits, int32_t *table) {
    memset(table, 0, sizeof *table << bits);
    for (size_t end = to; end >= from + ANCHOR_LENGTH; end -= ANCHOR_STRIDE) {
        uint64_t words[4];
        memcpy(words, data + end - ANCHOR_LENGTH, sizeof words);
        uint64_t mixed = words[0] * 0x9e3779b97f4a7c15u + words[1] * 0xc2b2ae3d27d4eb4fu +
                         words[2] * 0x165667b19e3779f9u + words[3] * 0x85ebca77c2b2ae63u;
        table[mixed >> (64 - bits)] = (int32_t)(end - ANCHOR_LENGTH + 1);
    }
}
