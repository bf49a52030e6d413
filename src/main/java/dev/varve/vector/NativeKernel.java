package dev.varve.vector;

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
    public void match(byte[] target, int[] gaps, byte[] basis, int low, int high, int diagonal, Matches found) {
        Bounds.checkGaps(target, gaps, basis, low, high);
        found.count = findRuns(target, gaps, gaps.length / 2, basis, low, high, diagonal, found.work);
    }

    @Override
    public boolean same(byte[] a, int aFrom, byte[] b, int bFrom, int length) {
        Bounds.checkRanges(a, aFrom, b, bFrom, length);
        return sameBytes(a, aFrom, b, bFrom, length);
    }

    @Override
    public void multiplyAdd(byte[] factors, Rows in, Rows out, int length) {
        Bounds.checkRows(factors, in, out, length);
        // Every other way to find cuts needs AVX2, as this does.
        if (cuts == CutsVariant.SCALAR) {
            Galois.multiplyAdd(factors, in, out, length);
        } else {
            addProducts(factors, in.bytes(), in.count(), in.stride(), out.bytes(), out.count(), out.stride(), length);
        }
    }

    @Override
    public int writeCorrections(MatchModel model, Tokens tokens, byte[] corrections) {
        return predict(model, tokens, corrections, false);
    }

    @Override
    public boolean readCorrections(MatchModel model, Tokens tokens, byte[] corrections) {
        return predict(model, tokens, corrections, true) == 0;
    }

    private static int predict(MatchModel model, Tokens t, byte[] code, boolean reading) {
        return predict(model.fields(), t.text(), t.from(), t.start(), t.end(), t.blocks(), t.list(), code, reading);
    }

    private static native int predict(
            int[] model,
            byte[] text,
            int from,
            int start,
            int end,
            int[] blocks,
            int[] list,
            byte[] code,
            boolean reading);

    private static native void addProducts(
            byte[] factors, byte[] in, int inputs, int inStride, byte[] out, int outputs, int outStride, int length);

    private static native int cpuFeatures();

    private static native int findRuns(
            byte[] target, int[] gaps, int gapCount, byte[] basis, int low, int high, int diagonal, int[] work);

    private static native boolean sameBytes(byte[] a, int aFrom, byte[] b, int bFrom, int length);

    private static native int findMarks(
            int variant, byte[] data, int from, int to, int limit, int[] positions, int room);

    private static native void hashMessages(
            int variant, byte[] data, int[] offsets, int[] lengths, int count, byte tag, byte[] digests);
}
