/* Between the scheduler in sha256.c and the compression functions, one for each instruction set. */
#ifndef VARVE_SHA256_H
#define VARVE_SHA256_H

#include "varve.h"

enum { BLOCK = 64, MAX_LANES = 16 };

/* The messages in progress, one per lane. Lanes from `active` on are idle: their fields mean nothing. */
struct lanes {
    _Alignas(64) uint32_t state[8][MAX_LANES];
    const uint8_t *input[MAX_LANES];
    size_t active;
};

/* Advances the state of each active lane by `blocks` blocks of its input. Leaves the input pointers alone. */
typedef void compress_fn(struct lanes *lanes, size_t blocks);

compress_fn compress_avx2, compress_avx512, compress_ni;

extern const uint32_t SHA256_K[64];

#endif
