package dev.varve.kernel;

/** Calls the C kernels. {@link NativeLibrary#load} must have succeeded, and the CPU must support both variants. */
final class NativeKernel implements Kernel {
    private final CutsVariant cuts;
    private final ShaVariant sha;

    NativeKernel(CutsVariant cuts, ShaVariant sha) {
        this.cuts = cuts;
        this.sha = sha;
    }

    static Cpu cpu() {
        return new Cpu(cpuFeatures());
    }

    @Override
    public String name() {
        return "cuts " + cuts.label + ", sha256 " + sha.label;
    }

    @Override
    public int marks(byte[] data, int from, int to, int limit, int[] positions) {
        if (from >= to || positions.length == 0) {
            return 0;
        }
        Bounds.checkWindows(data, from, to);
        return findMarks(cuts.code, data, from, to, limit, positions, positions.length);
    }

    @Override
    public void sha256(byte[] data, int[] offsets, int[] lengths, int count, byte tag, byte[] digests) {
        if (count < sha.minMessages) {
            new JavaKernel().sha256(data, offsets, lengths, count, tag, digests);
            return;
        }
        Bounds.checkMessages(data, offsets, lengths, count, digests);
        hashMessages(sha.code, data, offsets, lengths, count, tag, digests);
    }

    @Override
    public void anchors(byte[] data, int from, int to, int bits, int[] table) {
        Bounds.checkAnchors(data, from, to, bits, table);
        fillAnchors(data, from, to, bits, table);
    }

    private static native int cpuFeatures();

    private static native void fillAnchors(byte[] data, int from, int to, int bits, int[] table);

    private static native int findMarks(
            int variant, byte[] data, int from, int to, int limit, int[] positions, int room);

    private static native void hashMessages(
            int variant, byte[] data, int[] offsets, int[] lengths, int count, byte tag, byte[] digests);
}
