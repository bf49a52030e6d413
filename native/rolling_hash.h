/* The constants of RollingHash.java. They are part of the volume format. */
#ifndef VARVE_ROLLING_HASH_H
#define VARVE_ROLLING_HASH_H

#include "varve.h"

/* Each applies F(entry, x) to the 16 entries of a nibble table, so that every kernel can lay them out its own way. */
#define LOW_NIBBLES(F, x) \
    F(0x6532b5e9u, x), F(0xda2d8769u, x), F(0xd19fae0du, x), F(0x05bde09cu, x), \
    F(0x68d9647eu, x), F(0xc81c52c8u, x), F(0x0565dacfu, x), F(0x70826f96u, x), \
    F(0xce983a5au, x), F(0x04e37228u, x), F(0x71edbdd4u, x), F(0x13cce8dbu, x), \
    F(0x0bc2a8d2u, x), F(0xc45eb36au, x), F(0xf0f4ea06u, x), F(0x85dd969au, x)

#define HIGH_NIBBLES(F, x) \
    F(0x823686bfu, x), F(0x1c33def3u, x), F(0xebf88952u, x), F(0xfa59c337u, x), \
    F(0x62eb41afu, x), F(0x57c2e00bu, x), F(0xf3bcaac7u, x), F(0x0090a4d7u, x), \
    F(0xa94bbbbbu, x), F(0xaaf562e9u, x), F(0xfdd94690u, x), F(0xf1b07726u, x), \
    F(0x0efed954u, x), F(0xcfec5587u, x), F(0x4ed73aeau, x), F(0xff221156u, x)

#define XOR(entry, x) ((entry) ^ (x))

/* For 0 < bits < 32. */
static inline uint32_t rotate_left(uint32_t word, int bits) {
    return word << bits | word >> (32 - bits);
}

#endif
