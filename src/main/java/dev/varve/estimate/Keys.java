package dev.varve.estimate;

/** Makes 64-bit keys of things that need telling apart but no fingerprint. The phases' files depend on it. */
final class Keys {
    private Keys() {}

    static long mix(long first, long second) {
        long hash = (first + 1) * 0x9e37_79b9_7f4a_7c15L;
        hash = (hash ^ hash >>> 32) + second;
        hash = (hash ^ hash >>> 30) * 0xbf58_476d_1ce4_e5b9L;
        hash = (hash ^ hash >>> 27) * 0x94d0_49bb_1331_11ebL;
        return hash ^ hash >>> 31;
    }

    static long mix(long first, byte[] bytes) {
        long hash = mix(first, bytes.length);
        for (byte next : bytes) {
            hash = mix(hash, next);
        }
        return hash;
    }
}
