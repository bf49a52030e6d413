/*
 * Runs every variant that this CPU supports on heap buffers of exactly the promised size, so that the sanitizers see
 * any stray access, and compares the output with a plain reference. `make sanitize` builds and runs it.
 */
#include "rolling_hash.h"
#include "sha256.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { ROUNDS = 1500 };

static uint32_t below(uint64_t *seed, size_t bound) {
    *seed = *seed * 6364136223846793005u + 1442695040888963407u;
    return (uint32_t)((*seed >> 32) % bound);
}

static uint8_t *random_bytes(uint64_t *seed, size_t size, size_t period) {
    uint8_t *bytes = malloc(size);
    for (size_t i = 0; i < size; i++) {
        bytes[i] = i < period ? (uint8_t)below(seed, 256) : bytes[i - period];
    }
    return bytes;
}

static void require(int holds, const char *name, int round) {
    if (!holds) {
        fprintf(stderr, "%s: wrong output in round %d\n", name, round);
        exit(1);
    }
}

static uint32_t reference_hash(const uint8_t *window) {
    static const uint32_t low[16] = {LOW_NIBBLES(XOR, 0)}, high[16] = {HIGH_NIBBLES(XOR, 0)};
    uint32_t hash = 0;
    for (size_t i = 0; i < WINDOW; i++) {
        hash = rotate_left(hash, 1) ^ low[window[i] & 15] ^ high[window[i] >> 4];
    }
    return hash;
}

static void test_marks(const char *name, marks_fn *marks) {
    uint64_t seed = 1;
    for (int round = 0; round < ROUNDS; round++) {
        size_t to = WINDOW + 1 + (round < 700 ? (size_t)round : below(&seed, 10000));
        size_t room = 1 + below(&seed, round % 2 ? 4 : 600), expected = 0;
        uint32_t limit = UINT32_MAX >> below(&seed, 14);
        uint8_t *data = random_bytes(&seed, to - 1, round % 5 ? SIZE_MAX : 1 + below(&seed, 8));
        int32_t *positions = malloc(room * sizeof *positions);
        size_t count = marks(data, WINDOW, to, limit, positions, room);
        for (size_t p = WINDOW; p < to && expected < room; p++) {
            if (reference_hash(data + p - WINDOW) < limit) {
                require(expected < count && positions[expected++] == (int32_t)p, name, round);
            }
        }
        require(count == expected, name, round);
        free(positions);
        free(data);
    }
    printf("%s: ok\n", name);
}

/* A message's digest must not depend on its company, and "abc" must give the digest in FIPS 180-4's example. */
static void test_sha256(const char *name, sha256_fn *sha256) {
    static const uint8_t abc[32] = {0xba, 0x78, 0x16, 0xbf, 0x8f, 0x01, 0xcf, 0xea, 0x41, 0x41, 0x40,
                                    0xde, 0x5d, 0xae, 0x22, 0x23, 0xb0, 0x03, 0x61, 0xa3, 0x96, 0x17,
                                    0x7a, 0x9c, 0xb4, 0x10, 0xff, 0x61, 0xf2, 0x00, 0x15, 0xad};
    uint8_t alone[32];
    sha256(&(struct messages){(const uint8_t *)"ab", (int32_t[]){0}, (int32_t[]){2}, 1, 'c'}, alone);
    require(memcmp(alone, abc, 32) == 0, name, -1);

    uint64_t seed = 2;
    for (int round = 0; round < ROUNDS; round++) {
        size_t size = 1 + below(&seed, round % 10 ? 4 * BLOCK : 5000), count = 1 + below(&seed, 3 * MAX_LANES);
        uint8_t *data = random_bytes(&seed, size, SIZE_MAX), *digests = malloc(32 * count);
        int32_t *offsets = malloc(count * sizeof *offsets), *lengths = malloc(count * sizeof *lengths);
        for (size_t i = 0; i < count; i++) {
            lengths[i] = (int32_t)below(&seed, size + 1);
            offsets[i] = below(&seed, 2) ? 0 : (int32_t)size - lengths[i];
        }
        sha256(&(struct messages){data, offsets, lengths, count, (uint8_t)round}, digests);
        for (size_t i = 0; i < count; i++) {
            sha256(&(struct messages){data, offsets + i, lengths + i, 1, (uint8_t)round}, alone);
            require(memcmp(alone, digests + 32 * i, 32) == 0, name, round);
        }
        free(lengths);
        free(offsets);
        free(digests);
        free(data);
    }
    printf("%s: ok\n", name);
}

/* The target is the basis shifted and with bytes changed. Every run must be true, and all of them in order. */
static void test_match(void) {
    uint64_t seed = 3;
    size_t covered = 0, total = 0;
    for (int round = 0; round < ROUNDS; round++) {
        size_t high = 1 + below(&seed, 6000), size = 1 + below(&seed, 6000), shift = below(&seed, high);
        uint8_t *basis = random_bytes(&seed, high, round % 3 ? SIZE_MAX : 1 + below(&seed, 90)), *target = malloc(size);
        size_t spacing = 1 + below(&seed, 500);
        for (size_t i = 0; i < size; i++) {
            target[i] = (uint8_t)(basis[(i + shift) % high] + (below(&seed, spacing) == 0));
        }
        int32_t split = (int32_t)below(&seed, size), gaps[] = {0, split, split, (int32_t)size}, position = 0;
        int32_t *work = malloc((MATCH_TABLE + 3 * (size / MIN_RUN)) * sizeof *work);
        int32_t diagonal = round % 2 ? (int32_t)shift : (int32_t)below(&seed, 20000) - 10000;
        size_t count = match(target, gaps, 2, basis, 0, (int32_t)high, diagonal, work);
        for (const int32_t *run = work + MATCH_TABLE; count-- > 0; run += 3) {
            require(run[0] >= position && run[1] >= MIN_RUN, "match", round);
            require(memcmp(target + run[0], basis + run[2], (size_t)run[1]) == 0, "match", round);
            position = run[0] + run[1];
            covered += (size_t)run[1];
        }
        total += size;
        free(work);
        free(target);
        free(basis);
    }
    require(covered > total / 2, "match", ROUNDS);
    printf("match: ok\n");
}

static uint8_t reference_product(unsigned a, unsigned b) {
    unsigned product = 0;
    for (; b; b >>= 1, a = a << 1 ^ (a & 0x80 ? GALOIS_POLYNOMIAL : 0)) {
        product ^= b & 1 ? a : 0;
    }
    return (uint8_t)product;
}

static void test_galois(void) {
    uint64_t seed = 4;
    for (int round = 0; round < ROUNDS / 5; round++) {
        size_t length = 64 * (1 + below(&seed, 3));
        struct rows inputs = {1 + below(&seed, 16), length + below(&seed, 70)};
        struct rows outputs = {1 + below(&seed, 16), length + below(&seed, 70)};
        size_t size = (outputs.count - 1) * outputs.stride + length;
        uint8_t *factors = random_bytes(&seed, inputs.count * outputs.count, SIZE_MAX);
        uint8_t *in = random_bytes(&seed, (inputs.count - 1) * inputs.stride + length, SIZE_MAX);
        uint8_t *out = random_bytes(&seed, size, SIZE_MAX), *expected = memcpy(malloc(size), out, size);
        for (size_t f = 0; f < inputs.count * outputs.count; f++) {
            for (size_t x = 0; x < length; x++) {
                expected[f / inputs.count * outputs.stride + x] ^=
                    reference_product(factors[f], in[f % inputs.count * inputs.stride + x]);
            }
        }
        galois_avx2(factors, in, inputs, out, outputs, length);
        require(memcmp(out, expected, size) == 0, "galois avx2", round);
        free(expected);
        free(out);
        free(in);
        free(factors);
    }
    printf("galois avx2: ok\n");
}

/* Corrections for literals must read back. Then any tokens and any code must be safe, whatever comes of them. */
static void test_predict(void) {
    uint64_t seed = 5;
    void *work = malloc(PREDICT_WORK);
    for (int round = 0; round < ROUNDS / 3; round++) {
        int32_t start = (int32_t)below(&seed, round % 9 ? 50 : DEFLATE_WINDOW), length = 1 + (int32_t)below(&seed, 900);
        int32_t block = 2 * length, room = 4 * length + 16;
        struct match_model model = {round % 4, 3 + round / 4 % 2, 8 + round % 9, 3 + round / 4 % 2, DEFLATE_WINDOW,
                                    4096, (int32_t)below(&seed, 64), 8 + round % 251, 8, round % 40};
        uint8_t *text = random_bytes(&seed, (size_t)(start + length + TEXT_SLACK), 1 + below(&seed, 300));
        uint8_t *code = random_bytes(&seed, (size_t)room, SIZE_MAX);
        int32_t *list = malloc((size_t)length * sizeof *list);
        struct tokens tokens = {text, start, start + length, &block, 1, list, length};
        predict(&model, &tokens, code, room, true, work);
        for (int32_t i = 0; i < length; i++) {
            list[i] = text[start + i];
        }
        int32_t size = predict(&model, &tokens, code, room, false, work);
        memset(list, 0xff, (size_t)length * sizeof *list);
        require(size >= 0 && predict(&model, &tokens, code, size, true, work) == 0, "predict", round);
        for (int32_t i = 0; i < length; i++) {
            require(list[i] == text[start + i], "predict", round);
        }
        list[below(&seed, (size_t)length)] = (int32_t)(below(&seed, UINT32_MAX) >> below(&seed, 24));
        predict(&model, &tokens, code, (int32_t)below(&seed, (size_t)room), false, work);
        free(list);
        free(code);
        free(text);
    }
    free(work);
    printf("predict: ok\n");
}

int main(void) {
    test_predict();
    test_match();
    int cpu = cpu_features();
    test_marks("cuts scalar", marks_scalar);
    if (cpu & CPU_AVX2) {
        test_galois();
        test_marks("cuts avx2", marks_avx2);
        test_sha256("sha256 avx2", sha256_avx2);
    }
    if (cpu & CPU_AVX512) {
        test_marks("cuts avx512", marks_avx512);
        test_sha256("sha256 avx512", sha256_avx512);
    }
    if (cpu & CPU_SHA_NI) {
        test_sha256("sha256 sha-ni", sha256_ni);
    }
    if (cpu & CPU_AVX512 && cpu & CPU_SHA_NI) {
        test_sha256("sha256 avx512+sha-ni", sha256_avx512_ni);
    }
    return 0;
}
