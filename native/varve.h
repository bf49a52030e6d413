/* The kernels behind dev.varve.vector.Kernel, which defines their output. Callers check all bounds. */
#ifndef VARVE_H
#define VARVE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* What the CPU and the operating system support. The numbers are shared with Cpu.java. */
enum {
    CPU_AVX2 = 1,
    CPU_AVX512 = 2, /* F and BW */
    CPU_SHA_NI = 4,
    CPU_HALF_RATE_AVX512 = 8 /* 512-bit instructions take two turns on 256-bit units */
};

int cpu_features(void);

enum { WINDOW = 63 };

/*
 * Stores up to `room` positions in [from, to) whose hash is below `limit`, and returns how many.
 * Needs WINDOW <= from < to and room > 0. Reads data[from - WINDOW, to - 1) and nothing else.
 */
typedef size_t marks_fn(const uint8_t *data, size_t from, size_t to, uint32_t limit, int32_t *positions, size_t room);

marks_fn marks_scalar, marks_avx2, marks_avx512;

/* Message i is lengths[i] bytes of data from offsets[i], followed by the tag. */
struct messages {
    const uint8_t *data;
    const int32_t *offsets;
    const int32_t *lengths;
    size_t count;
    uint8_t tag;
};

/* Stores the digest of message i at digests + 32 * i. */
typedef void sha256_fn(const struct messages *messages, uint8_t *digests);

sha256_fn sha256_avx2, sha256_avx512, sha256_ni, sha256_avx512_ni;

/* Shared with Matches.java. */
enum { MIN_RUN = 16, MATCH_TABLE_BITS = 15, MATCH_TABLE = 1 << MATCH_TABLE_BITS };

/*
 * Stores each run's start, length and place in the basis after the first MATCH_TABLE entries of `work`, and returns how
 * many there are: at most one for each MIN_RUN bytes of gap. Reads the gaps and basis[low, high) and nothing else.
 */
size_t match(const uint8_t *target, const int32_t *gaps, size_t gap_count, const uint8_t *basis, int32_t low,
             int32_t high, int32_t diagonal, int32_t *work);

/* Shared with Galois.java. */
enum { GALOIS_POLYNOMIAL = 0x11d, MAX_FACTORS = 256 };

struct rows {
    size_t count;
    size_t stride;
};

/* Adds factors[j * inputs.count + i] times input row i to output row j, for `length` bytes, a multiple of 64. */
void galois_avx2(const uint8_t *factors, const uint8_t *in, struct rows inputs, uint8_t *out, struct rows outputs,
                 size_t length);

/* Shared with Tokens.java and MatchModel.java. */
enum { DEFLATE_WINDOW = 32768, DEFLATE_LONGEST = 258, TEXT_SLACK = 8 };

struct match_model {
    int32_t style, hash_bytes, hash_bits, shortest, reach, far, depth, nice, good, lazy;
};

/* The history is text[0, start), and the blocks fill text[start, end). TEXT_SLACK more bytes must be readable. */
struct tokens {
    const uint8_t *text;
    int32_t start, end;
    const int32_t *blocks;
    int32_t block_count;
    int32_t *list;
    int32_t count;
};

/* The bytes of `work`, which may hold anything. */
extern const size_t PREDICT_WORK;

/*
 * Writes the corrections to code[0, room) and returns their length, or reads them from there into the list and returns
 * 0. Returns -1 if they do not fit, or if tokens and text disagree. Any tokens and any code are safe.
 */
int32_t predict(const struct match_model *model, const struct tokens *tokens, uint8_t *code, int32_t room, bool reading,
                void *work);

#endif
