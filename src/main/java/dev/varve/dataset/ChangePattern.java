package dev.varve.dataset;

import java.util.Arrays;

/** Where a file is modified: at its beginning, its end or in the middle. In the order of the paper's Table 3. */
enum ChangePattern {
    B(0),
    E(2),
    M(3),
    BE(2),
    BM(4),
    ME(4),
    BEM(3);

    private final int minSize;

    ChangePattern(int minSize) {
        this.minSize = minSize;
    }

    /** At least one must be true. */
    static ChangePattern of(boolean beginning, boolean middle, boolean end) {
        return Arrays.stream(values())
                .filter(it -> it.beginning() == beginning && it.middle() == middle && it.end() == end)
                .findFirst()
                .orElseThrow();
    }

    /** The pattern of a file that keeps no chunk. */
    static ChangePattern ofRewrite(int size) {
        return of(true, size > 2, size > 1);
    }

    boolean beginning() {
        return name().contains("B");
    }

    boolean middle() {
        return name().contains("M");
    }

    boolean end() {
        return name().contains("E");
    }

    /** The fewest chunks that a file needs for replacements to show this pattern. */
    int minSize() {
        return minSize;
    }
}
