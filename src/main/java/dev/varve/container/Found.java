package dev.varve.container;

/**
 * Where a deflate stream seems to start.
 *
 * @param limit the end of the member that holds it, if that is known, or else {@link Long#MAX_VALUE}
 * @param chunk if it is cut into {@link Chunks}, how many of its bytes come before the next header; else {@link #WHOLE}
 */
public record Found(long start, long limit, int chunk) {
    public static final int WHOLE = -1;
}
