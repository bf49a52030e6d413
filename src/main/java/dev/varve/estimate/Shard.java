package dev.varve.estimate;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;

/** One of several disjoint shares of a scan, counted from 1. */
public record Shard(int number, int of) {
    public static final Shard ALL = new Shard(1, 1);

    static final int MAX = 1_000_000;

    /** Reads a text such as {@code 2/8}. */
    public static Shard parse(String text) throws VarveException {
        if (text.matches("[0-9]{1,7}/[0-9]{1,7}")) {
            String[] parts = text.split("/", -1);
            Shard shard = new Shard(Integer.parseInt(parts[0]), Integer.parseInt(parts[1]));
            if (shard.isValid()) {
                return shard;
            }
        }
        throw new VarveException(Reason.INVALID, "'" + text + "' is not a shard such as 2/8, counted from 1");
    }

    boolean isValid() {
        return number >= 1 && number <= of && of <= MAX;
    }

    /** Depends on nothing but the file itself, so that a file that comes or goes moves no other between shards. */
    boolean owns(Listed file, int span) {
        return Long.remainderUnsigned((Keys.mix(0, file.key()) >>> 1) + span, of) == number - 1;
    }

    @Override
    public String toString() {
        return number + "/" + of;
    }
}
