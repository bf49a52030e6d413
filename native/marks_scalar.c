/* The rolling hash, one byte at a time: for CPUs without AVX2, for short ranges, and the baseline of the benchmark. */
#include "rolling_hash.h"

#define ROW(high, unused) LOW_NIBBLES(XOR, high)

static const uint32_t WORDS[256] = {HIGH_NIBBLES(ROW, 0)};

size_t marks_scalar(const uint8_t *data, size_t from, size_t to, uint32_t limit, int32_t *positions, size_t room) {
    uint32_t hash = 0;
    for (size_t i = from - WINDOW; i < from; i++) {
        hash = rotate_left(hash, 1) ^ WORDS[data[i]];
    }
    size_t count = 0;
    for (size_t p = from;; p++) {
        if (__builtin_expect(hash < limit, 0)) {
            positions[count++] = (int32_t)p;
            if (count == room) {
                return count;
            }
        }
        if (p + 1 == to) {
            return count;
        }
        uint32_t change = rotate_left(WORDS[data[p - WINDOW]], WINDOW % 32) ^ WORDS[data[p]];
        /* Left alone, the compiler moves both XORs onto the chain from hash to hash, and loses a third. */
        __asm__("" : "+r"(change));
        hash = rotate_left(hash, 1) ^ change;
    }
}
