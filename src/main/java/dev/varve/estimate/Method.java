package dev.varve.estimate;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.storage.Decoder;
import java.util.Locale;

/** What an estimate takes to be the unit of sharing. */
public enum Method {
    /** A volume's segments and blocks, with its metadata. */
    VARVE(1),
    /** Blocks of 4 KiB, counted from the start of each file. */
    FIXED(2),
    /** Whole files. */
    FILES(3);

    final int tag;

    Method(int tag) {
        this.tag = tag;
    }

    public static Method parse(String text) throws VarveException {
        for (Method method : values()) {
            if (method.label().equals(text)) {
                return method;
            }
        }
        throw new VarveException(Reason.INVALID, "'" + text + "' is not varve, fixed or files");
    }

    static Method ofTag(long tag) throws VarveException {
        for (Method method : values()) {
            if (method.tag == tag) {
                return method;
            }
        }
        throw Decoder.malformed("method");
    }

    public String label() {
        return name().toLowerCase(Locale.ROOT);
    }
}
