package dev.varve.fingerprint;

/** A segment's fingerprint together with those of its blocks. */
public final class SegmentPrint {
    private final Fingerprint fingerprint;
    private final int length;
    private final long zeroBlocks;
    private final byte[] blockDigests;
    private final int firstDigest;

    SegmentPrint(Fingerprint fingerprint, int length, long zeroBlocks, byte[] blockDigests, int firstDigest) {
        this.fingerprint = fingerprint;
        this.length = length;
        this.zeroBlocks = zeroBlocks;
        this.blockDigests = blockDigests;
        this.firstDigest = firstDigest;
    }

    public Fingerprint fingerprint() {
        return fingerprint;
    }

    public int length() {
        return length;
    }

    public int blocks() {
        return Merkle.blocksIn(length);
    }

    public int blockLength(int block) {
        return Math.min(Merkle.BLOCK, length - block * Merkle.BLOCK);
    }

    /** The first eight bytes of a block's fingerprint. */
    public long blockKey(int block) {
        return Fingerprint.word(blockDigests, firstDigest + block * Fingerprint.SIZE);
    }

    public boolean isZero(int block) {
        return (zeroBlocks >>> block & 1) != 0;
    }

    public boolean isAllZero() {
        return Long.bitCount(zeroBlocks) == blocks();
    }
}
