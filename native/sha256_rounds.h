/*
 * SHA-256's compression function (FIPS 180-4) with one message in each lane of a vector. The including file defines
 * LANES, the type `vector` of that many uint32_t, and rotate_right, xor3, choose, majority and load_block for it.
 */
#include <string.h>

/* Keeps a partial sum whole. Left alone, the compiler adds the terms that are ready last first, and rounds wait. */
static inline vector settled(vector sum) {
    __asm__("" : "+v"(sum));
    return sum;
}

static inline void compress_block(vector state[8], vector w[16]) {
    vector a = state[0], b = state[1], c = state[2], d = state[3];
    vector e = state[4], f = state[5], g = state[6], h = state[7];
#pragma GCC unroll 64
    for (int t = 0; t < 64; t++) {
        vector early = settled(settled(h + (w[t % 16] + SHA256_K[t])) + choose(e, f, g));
        vector sum = settled(early + xor3(rotate_right(e, 6), rotate_right(e, 11), rotate_right(e, 25)));
        vector mix = majority(a, b, c) + xor3(rotate_right(a, 2), rotate_right(a, 13), rotate_right(a, 22));
        h = g, g = f, f = e, e = d + sum;
        d = c, c = b, b = a, a = sum + settled(mix);
        if (t < 48) {
            vector x = w[(t + 1) % 16], y = w[(t + 14) % 16];
            w[t % 16] += xor3(rotate_right(x, 7), rotate_right(x, 18), x >> 3) + w[(t + 9) % 16] +
                         xor3(rotate_right(y, 17), rotate_right(y, 19), y >> 10);
        }
    }
    state[0] += a, state[1] += b, state[2] += c, state[3] += d;
    state[4] += e, state[5] += f, state[6] += g, state[7] += h;
}

static inline void compress_lanes(struct lanes *lanes, size_t blocks) {
    /* Idle lanes repeat the first one's input, which is known to be readable. */
    const uint8_t *input[LANES];
    for (size_t lane = 0; lane < LANES; lane++) {
        input[lane] = lanes->input[lane < lanes->active ? lane : 0];
    }
    vector state[8];
    for (size_t i = 0; i < 8; i++) {
        memcpy(&state[i], lanes->state[i], sizeof(vector));
    }
    for (size_t at = 0; at < blocks * BLOCK; at += BLOCK) {
        vector w[16];
        load_block(input, at, w);
        for (size_t lane = 0; lane < LANES; lane++) {
            /* The CPU's own prefetcher does not follow this many short streams. The address may be past the end. */
            __builtin_prefetch((const void *)((uintptr_t)input[lane] + at + 4 * BLOCK));
        }
        compress_block(state, w);
    }
    for (size_t i = 0; i < 8; i++) {
        memcpy(lanes->state[i], &state[i], sizeof(vector));
    }
}
