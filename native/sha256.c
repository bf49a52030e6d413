/*
 * Feeds messages of any lengths through the lanes of a compression function. A lane takes the next message as soon
 * as its own ends, so a short message leaves no lane idle until the batch runs out.
 */
#include "sha256.h"

#include <string.h>

const uint32_t SHA256_K[64] = {
    0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4, 0xab1c5ed5,
    0xd807aa98, 0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe, 0x9bdc06a7, 0xc19bf174,
    0xe49b69c1, 0xefbe4786, 0x0fc19dc6, 0x240ca1cc, 0x2de92c6f, 0x4a7484aa, 0x5cb0a9dc, 0x76f988da,
    0x983e5152, 0xa831c66d, 0xb00327c8, 0xbf597fc7, 0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967,
    0x27b70a85, 0x2e1b2138, 0x4d2c6dfc, 0x53380d13, 0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85,
    0xa2bfe8a1, 0xa81a664b, 0xc24b8b70, 0xc76c51a3, 0xd192e819, 0xd6990624, 0xf40e3585, 0x106aa070,
    0x19a4c116, 0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a, 0x5b9cca4f, 0x682e6ff3,
    0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7, 0xc67178f2,
};

static const uint32_t INITIAL_STATE[8] = {
    0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19,
};

/* With fewer active lanes than this, SHA-NI does their blocks sooner than one pass over all 16. */
enum { MIN_AVX512_LANES = 8 };

/* A message is hashed as two runs: its whole blocks where they lie, then a padded copy of the rest. */
struct job {
    size_t message;
    size_t blocks;      /* left in the current run */
    size_t tail_blocks; /* 0 once the tail is the current run */
    uint8_t *tail;      /* two blocks; moves with the job */
};

static void start_tail(struct lanes *lanes, size_t lane, struct job *job) {
    lanes->input[lane] = job->tail;
    job->blocks = job->tail_blocks;
    job->tail_blocks = 0;
}

static void start(struct lanes *lanes, size_t lane, struct job *job, const struct messages *messages, size_t message) {
    const uint8_t *bytes = messages->data + messages->offsets[message];
    size_t length = (size_t)messages->lengths[message];
    size_t rest = length % BLOCK;
    uint64_t bits = __builtin_bswap64(8 * ((uint64_t)length + 1));

    job->message = message;
    job->blocks = length / BLOCK;
    job->tail_blocks = rest + 2 + sizeof bits <= BLOCK ? 1 : 2;
    memset(job->tail, 0, BLOCK);
    memset(job->tail + BLOCK, 0, BLOCK);
    memcpy(job->tail, bytes + length - rest, rest);
    job->tail[rest] = messages->tag;
    job->tail[rest + 1] = 0x80;
    memcpy(job->tail + job->tail_blocks * BLOCK - sizeof bits, &bits, sizeof bits);

    for (size_t i = 0; i < 8; i++) {
        lanes->state[i][lane] = INITIAL_STATE[i];
    }
    lanes->input[lane] = bytes;
    if (job->blocks == 0) {
        start_tail(lanes, lane, job);
    }
}

static void store_digest(const struct lanes *lanes, size_t lane, uint8_t *digest) {
    for (size_t i = 0; i < 8; i++) {
        uint32_t word = __builtin_bswap32(lanes->state[i][lane]);
        memcpy(digest + sizeof word * i, &word, sizeof word);
    }
}

/* Moves the last active lane into one that has ended, so that the active lanes stay the first ones. */
static void retire(struct lanes *lanes, size_t lane, struct job *jobs) {
    size_t last = --lanes->active;
    for (size_t i = 0; i < 8; i++) {
        lanes->state[i][lane] = lanes->state[i][last];
    }
    lanes->input[lane] = lanes->input[last];
    jobs[lane] = jobs[last];
}

static void hash_all(const struct messages *messages, uint8_t *digests, size_t width, compress_fn *compress) {
    _Alignas(64) uint8_t tails[MAX_LANES][2 * BLOCK];
    struct job jobs[MAX_LANES];
    struct lanes lanes = {0};
    size_t next = 0;
    for (; next < width && next < messages->count; next++) {
        jobs[next].tail = tails[next];
        start(&lanes, next, &jobs[next], messages, next);
    }
    lanes.active = next;
    while (lanes.active > 0) {
        size_t blocks = SIZE_MAX;
        for (size_t lane = 0; lane < lanes.active; lane++) {
            blocks = jobs[lane].blocks < blocks ? jobs[lane].blocks : blocks;
        }
        compress(&lanes, blocks);
        /* Downwards, because retire() brings in a higher lane, which must have had its turn. */
        for (size_t lane = lanes.active; lane-- > 0;) {
            struct job *job = &jobs[lane];
            job->blocks -= blocks;
            if (job->blocks > 0) {
                lanes.input[lane] += blocks * BLOCK;
            } else if (job->tail_blocks > 0) {
                start_tail(&lanes, lane, job);
            } else {
                store_digest(&lanes, lane, digests + 32 * job->message);
                if (next < messages->count) {
                    start(&lanes, lane, job, messages, next++);
                } else {
                    retire(&lanes, lane, jobs);
                }
            }
        }
    }
}

static void compress_avx512_or_ni(struct lanes *lanes, size_t blocks) {
    (lanes->active < MIN_AVX512_LANES ? compress_ni : compress_avx512)(lanes, blocks);
}

void sha256_avx2(const struct messages *messages, uint8_t *digests) {
    hash_all(messages, digests, 8, compress_avx2);
}

void sha256_avx512(const struct messages *messages, uint8_t *digests) {
    hash_all(messages, digests, 16, compress_avx512);
}

void sha256_ni(const struct messages *messages, uint8_t *digests) {
    hash_all(messages, digests, 2, compress_ni);
}

void sha256_avx512_ni(const struct messages *messages, uint8_t *digests) {
    hash_all(messages, digests, 16, compress_avx512_or_ni);
}
