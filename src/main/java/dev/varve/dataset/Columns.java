package dev.varve.dataset;

import java.util.List;

/** The columns of a profile's tables, as their headings. */
final class Columns {
    private static final String TRAITS = "depth extension size unique dup1 dup2";
    private static final String TARGET = "     state idle " + TRAITS;
    private static final String GAIN = "+unique +repeated +moved +dup1 +dup2 +more";

    static final String LENGTHS = "count  from    to";
    static final String COPIES = "count copies";
    static final String FILES = "count " + TRAITS;
    static final String NEW = "count depth extension " + GAIN;
    static final String DELETED = "count " + TARGET;
    static final String MODIFIED_ANY = "count pattern places lost " + GAIN;
    static final String MODIFIED = MODIFIED_ANY + " " + TARGET;

    private Columns() {}

    static List<String> names(String columns) {
        return List.of(columns.split(" +", -1));
    }

    /** Makes a line of cells, given with single spaces between them, that end where the commented headings do. */
    static String align(String columns, String row) {
        StringBuilder line = new StringBuilder();
        int end = 0;
        for (String cell : row.split(" ", -1)) {
            while (columns.charAt(end) == ' ') {
                end++;
            }
            end = (columns + " ").indexOf(' ', end);
            line.append(" ".repeat(Math.max(1, "# ".length() + end - line.length() - cell.length())));
            line.append(cell);
        }
        return line.append('\n').toString();
    }
}
