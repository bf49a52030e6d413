/* Predicts the tokens of a deflate stream and codes the corrections: the twin of JavaPredictor.java. */
#include "bit_coder.h"
#include "chains.h"

enum { GREEDY, REFILLED, LAZY, WEIGHING };
enum { UNMATCHED, DEFERRED, MATCHED };
enum { INVALID = -1 };

enum {
    MISS = 0,
    LITERAL = MISS + 3 * 8 * 4 * 4,
    LONGER = LITERAL + 8,
    MORE = LONGER + 3,
    LESS = MORE + 3 * NUMBER,
    RANK = LESS + 3 * 8 * NUMBER,
    DISTANCE = RANK + 3 * NUMBER,
    CONTEXTS = DISTANCE + NUMBER
};

struct predictor {
    struct coder coder;
    bool exact, missed;
    int32_t count, recent_misses;
    struct context contexts[CONTEXTS];
    struct chains chains;
};

const size_t PREDICT_WORK = sizeof(struct predictor);

static inline bool is_literal(int32_t token) {
    return (uint32_t)token < 256;
}

static inline int32_t length_class(int32_t match) {
    return match ? min32((match & 511) - 3, 7) : 0;
}

static inline int32_t magnitude(int32_t match) {
    return 31 - __builtin_clz((uint32_t)match >> 9);
}

static inline int32_t better_match(struct chains *chains, int32_t next, int32_t limit, int32_t match) {
    const struct match_model *model = &chains->model;
    int32_t length = match & 511;
    if (model->style <= REFILLED || length >= model->lazy) {
        return 0;
    }
    if (model->style == LAZY) {
        return chains_search(chains, next, limit, length, length >= model->good ? model->depth / 4 : model->depth);
    }
    int32_t other = chains_search(chains, next, limit, length - 1, model->depth / 2);
    return other && 4 * ((other & 511) - length) + magnitude(match) - magnitude(other) > 2 ? other : 0;
}

static inline bool is_miss(struct predictor *p, int32_t kind, int32_t match, bool written) {
    int32_t nearness = match ? magnitude(match) / 4 : 0;
    int32_t context = MISS + ((kind * 8 + length_class(match)) * 4 + nearness) * 4 + p->recent_misses;
    bool miss = coder_bit(&p->coder, p->contexts + context, written);
    p->recent_misses = (p->recent_misses << 1 | miss) & 3;
    p->missed |= miss;
    return miss;
}

static int32_t correct(struct predictor *p, int32_t position, int32_t limit, int32_t kind, int32_t match,
                       int32_t written) {
    struct coder *coder = &p->coder;
    struct context *contexts = p->contexts;
    if (kind == MATCHED && coder_bit(coder, contexts + LITERAL + length_class(match), is_literal(written))) {
        return p->chains.text[position];
    }
    int32_t expected = match ? match & 511 : 2, length = written & 511;
    if (coder_bit(coder, contexts + LONGER + kind, length > expected)) {
        length = expected + 1 + coder_number(coder, contexts + MORE + kind * NUMBER, length - expected - 1);
    } else {
        int32_t less = LESS + (kind * 8 + length_class(match)) * NUMBER;
        length = expected - coder_number(coder, contexts + less, expected - length);
    }
    if (length < 3 || length > min32(DEFLATE_LONGEST, limit - position)) {
        return INVALID;
    }
    int32_t distance = (int32_t)((uint32_t)written >> 9);
    int32_t context = kind == MATCHED && length == expected ? 0 : length == 3 ? 1 : 2;
    int32_t rank = coder->reading ? 0 : chains_rank_of(&p->chains, position, length, min32(distance, DEFLATE_WINDOW));
    rank = coder_number(coder, contexts + RANK + context * NUMBER, rank);
    if (rank == 0) {
        distance = 1 + coder_number(coder, contexts + DISTANCE, distance - 1);
    } else if (coder->reading) {
        distance = chains_distance_of(&p->chains, position, length, rank);
    }
    return distance > 0 && distance <= min32(DEFLATE_WINDOW, position) ? distance << 9 | length : INVALID;
}

static bool predict_block(struct predictor *p, const struct tokens *tokens, int32_t position, int32_t limit) {
    struct chains *chains = &p->chains;
    const bool reading = p->coder.reading;
    for (int32_t carried = 0; position < limit; p->count++) {
        if (p->count == tokens->count || (p->missed && coder_is_full(&p->coder))) {
            return false;
        }
        int32_t written = reading ? 0 : tokens->list[p->count];
        int32_t match = carried ? carried : chains_search(chains, position, limit, 0, chains->model.depth);
        int32_t better = match ? better_match(chains, position + 1, limit, match) : 0;
        int32_t kind = !match ? UNMATCHED : better ? DEFERRED : MATCHED;
        int32_t token = kind == MATCHED ? match : tokens->text[position];
        if (!p->exact && is_miss(p, kind, match, token != written)) {
            token = correct(p, position, limit, kind, match, written);
        }
        if (token == INVALID || (!reading && token != written)) {
            return false;
        }
        tokens->list[p->count] = token;
        int32_t size = is_literal(token) ? 1 : token & 511;
        carried = is_literal(token) ? better : 0;
        position += size;
        if (chains->model.style <= REFILLED && size > chains->model.lazy) {
            chains->next = position;
        }
    }
    return true;
}

int32_t predict(const struct match_model *model, const struct tokens *tokens, uint8_t *code, int32_t room, bool reading,
                void *work) {
    struct predictor *p = work;
    p->coder = coder_start(code, room, reading);
    p->exact = reading && room == 0;
    p->missed = false;
    p->count = p->recent_misses = 0;
    for (int i = 0; i < CONTEXTS; i++) {
        p->contexts[i] = (struct context){1 << 15, 0};
    }
    p->chains.model = *model;
    p->chains.text = tokens->text;
    p->chains.end = tokens->end;
    p->chains.deep = model->depth > SHALLOW;
    chains_restart(&p->chains, 0);

    int32_t position = tokens->start;
    for (int32_t i = 0; i < tokens->block_count; i++) {
        int32_t limit = position + (tokens->blocks[i] >> 1);
        if (limit == position && model->style == REFILLED) {
            chains_restart(&p->chains, position);
        }
        if (!(tokens->blocks[i] & 1) && !predict_block(p, tokens, position, limit)) {
            return -1;
        }
        position = limit;
    }
    if (p->count != tokens->count) {
        return -1;
    }
    return p->missed && !reading ? coder_finish(&p->coder) : 0;
}
