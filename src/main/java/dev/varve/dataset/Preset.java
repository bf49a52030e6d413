package dev.varve.dataset;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.Iterator;
import java.util.Locale;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Profiles of the six data sets that the paper measured. It gives their rates (Table 2), their change patterns (Table
 * 3) and their mean file sizes (Table 1); the text marks all else as assumed.
 */
public enum Preset {
    KERNELS("Linux sources, release by release", "c", 13, "5 32 3 48 3 17 3 1", "52 8 7 14 5 3 11"),
    CENTOS("CentOS installations, release by release", "so", 23, "13 4 74 55 2 4 1 1", "69 3 2 8 2 1 15"),
    HOME("home folders, weekly", "dat", 222, "4 2 20 36 10 0.14 0.35 6", "38 3 8 10 11 1 29"),
    MACOS("a mail and web server, daily", "dat", 50, "0.1 11 11 62.51 0.03 0.05 0.03 1", "53 21 1 12 1 1 11"),
    LOGS("a list server's /var, weekly", "log", 234, "2 9 1 55.42 0.18 0.03 0.01 4", "42 34 5 6 0 1 10"),
    SOURCES("a Perforce repository, weekly", "txt", 1165, "0.2 7 5 41.20 0.04 0.07 0 0", "20 6 41 7 7 1 18");

    private static final String RATES = "new new-modified new-deleted modified-modified modified-deleted"
            + " unmodified-modified unmodified-deleted deleted-new";
    private static final int DOUBLINGS = 12;
    private static final int LAST_CHUNK_BYTES = 4096;

    private final String subject;
    private final String extension;
    private final int meanKilobytes;
    private final String rates;
    private final String patterns;

    /** Percentages are in the order of {@link #RATES} and of {@link ChangePattern}. */
    Preset(String subject, String extension, int meanKilobytes, String rates, String patterns) {
        this.subject = subject;
        this.extension = extension;
        this.meanKilobytes = meanKilobytes;
        this.rates = rates;
        this.patterns = patterns;
    }

    public static Preset named(String name) throws VarveException {
        for (Preset preset : values()) {
            if (preset.label().equalsIgnoreCase(name.strip())) {
                return preset;
            }
        }
        String all = Stream.of(values()).map(Preset::label).collect(Collectors.joining(", "));
        throw new VarveException(Reason.INVALID, "there is no preset " + Cells.quote(name) + "; choose from " + all);
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }

    public String subject() {
        return subject;
    }

    public Profile profile() throws IOException {
        return Profile.read(new ByteArrayInputStream(text().getBytes(UTF_8)), "preset " + label());
    }

    public String text() {
        StringBuilder text = new StringBuilder("# A profile for `varve dataset`: " + subject + ".\n").append("""
                # The tables cited are in Tarasov et al., "Generating Realistic Datasets for Deduplication Analysis".

                format = 1
                files = 10000          # assumed
                files-per-folder = 10  # assumed

                [inner chunks]  # assumed, for the paper's mean of 8 KiB
                1 2048 14336

                [last chunks]  # assumed
                1 1 8191

                """);
        appendFiles(text);
        text.append("\n[step 1]  # Table 2. Assumed: new files are like [files], and any file may be deleted.\n");
        for (int i = 0; i < Columns.names(RATES).size(); i++) {
            text.append(
                    Columns.names(RATES).get(i) + " = " + Columns.names(rates).get(i) + "%\n");
        }
        text.append("\n[step 1 modified]  # Counts: Table 3. Assumed: which files change, and by how much.\n");
        text.append("# " + Columns.MODIFIED_ANY + "\n");
        Iterator<String> shares = Columns.names(patterns).iterator();
        for (ChangePattern pattern : ChangePattern.values()) {
            String amounts = pattern == ChangePattern.E ? " 0 1% 5%" : pattern.middle() ? " 1% 5% 5%" : " 0 5% 5%";
            text.append(Columns.align(Columns.MODIFIED_ANY, shares.next() + " " + pattern + amounts + " 0 0 0 0 0"));
        }
        return text.toString();
    }

    private void appendFiles(StringBuilder text) {
        text.append("[files]  # The mean size, " + meanKilobytes + " kB: Table 1. Assumed: depths, the extension,\n");
        text.append("# sizes that follow a power law, and that one file in ten has a twin.\n# " + Columns.FILES + "\n");
        double falloff = falloff();
        double weight = 100_000;
        for (int size = 1; size <= 1 << DOUBLINGS; size *= 2, weight *= falloff) {
            String kind = " " + extension + " " + size + " ";
            long tenth = Math.round(weight / 10);
            if (tenth > 0) {
                text.append(Columns.align(Columns.FILES, 3 * tenth + " 2" + kind + size + " 0 0"));
                text.append(Columns.align(Columns.FILES, 6 * tenth + " 3" + kind + size + " 0 0"));
                text.append(Columns.align(Columns.FILES, tenth + " 4" + kind + "0 " + size + " 0"));
            }
        }
    }

    /** How much rarer files must become with each doubling of their size for the mean to be right, by bisection. */
    private double falloff() {
        double falloff = 0.5;
        for (double step = 0.25; step > 1e-6; step /= 2) {
            double weight = 1;
            double excess = 0;
            for (int size = 1; size <= 1 << DOUBLINGS; size *= 2, weight *= falloff) {
                excess += weight * ((size - 1.0) * Chunker.MEAN_LENGTH + LAST_CHUNK_BYTES - 1000.0 * meanKilobytes);
            }
            falloff += excess > 0 ? -step : step;
        }
        return falloff;
    }
}
