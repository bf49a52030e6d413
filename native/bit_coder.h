/* The arithmetic coder of the corrections: the twin of BitCoder.java, which describes it. */
#ifndef VARVE_BIT_CODER_H
#define VARVE_BIT_CODER_H

#include <stdbool.h>
#include <stdint.h>

enum { NUMBER = 32 };

struct context {
    uint16_t chance;
    uint8_t seen;
};

struct coder {
    bool reading;
    uint8_t *code;
    int32_t room, size;
    uint32_t low, high, value;
};

static inline void coder_shift(struct coder *c) {
    if (c->reading) {
        c->value = c->value << 8 | (c->size < c->room ? c->code[c->size] : 0u);
    } else if (c->size < c->room) {
        c->code[c->size] = (uint8_t)(c->low >> 24);
    }
    c->size++;
}

static inline struct coder coder_start(uint8_t *code, int32_t room, bool reading) {
    struct coder c = {reading, code, room, 0, 0, UINT32_MAX, 0};
    for (int i = 0; reading && i < 4; i++) {
        coder_shift(&c);
    }
    return c;
}

static inline bool coder_bit(struct coder *c, struct context *context, bool written) {
    uint32_t middle = c->low + (uint32_t)((uint64_t)(c->high - c->low) * context->chance >> 16);
    bool bit = c->reading ? c->value <= middle : written;
    int rate = 2 + context->seen / 4;
    context->seen = (uint8_t)(context->seen + (context->seen < 16));
    if (bit) {
        c->high = middle;
        context->chance = (uint16_t)(context->chance + ((65535 - context->chance) >> rate));
    } else {
        c->low = middle + 1;
        context->chance = (uint16_t)(context->chance - (context->chance >> rate));
    }
    while ((c->low ^ c->high) >> 24 == 0) {
        coder_shift(c);
        c->low <<= 8;
        c->high = c->high << 8 | 255;
    }
    return bit;
}

static inline int32_t coder_number(struct coder *c, struct context *contexts, int32_t written) {
    uint32_t whole = (uint32_t)written + 1;
    int width = 0;
    while (width < 15 && coder_bit(c, contexts + width, whole >> (width + 1) != 0)) {
        width++;
    }
    int32_t number = 1;
    for (int i = width - 1; i >= 0; i--) {
        number = number << 1 | coder_bit(c, contexts + 16 + width, whole >> i & 1);
    }
    return number - 1;
}

static inline bool coder_is_full(const struct coder *c) {
    return !c->reading && c->size > c->room;
}

static inline int32_t coder_finish(struct coder *c) {
    c->low += 1u << 24;
    coder_shift(c);
    return coder_is_full(c) ? -1 : c->size;
}

#endif
