package dev.varve.gc;

/**
 * How much of a pack is needed.
 *
 * @param keptBytes the part of the file that the needed segments take
 * @param savedBytes what compression saves on those segments
 * @param basisBytes the size before compression of the dead bases among them
 * @param flawed whether it has no table or was found damaged, so that it is better rewritten
 * @param doubtful whether damage forbids deleting it
 * @param neededWhole whether it holds nothing but the newest versions of needed segments
 */
record PackUse(
        long pack,
        long fileBytes,
        long keptBytes,
        long savedBytes,
        long basisBytes,
        long deadSegments,
        boolean flawed,
        boolean doubtful,
        boolean neededWhole) {
    long garbageBytes() {
        return Math.max(0, fileBytes - keptBytes);
    }
}
