package dev.varve.estimate;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import java.io.IOException;

/**
 * What the sources' listings tell.
 *
 * @param entries names of every type
 * @param nameBytes the lengths of the names and of the links' targets
 * @param dataBytes the bytes that a sample is drawn from: see {@link DataRanges}
 * @param listing changes when a file comes, goes, is renamed or changes its size
 */
record Census(long entries, long nameBytes, long logicalBytes, long dataBytes, long listing) {
    static Census of(Sources sources) throws IOException {
        long entries = 0;
        long nameBytes = 0;
        long logicalBytes = 0;
        long dataBytes = 0;
        long listing = 0;
        try (SourceWalk walk = new SourceWalk(sources)) {
            for (Listed entry = walk.next(); entry != null; entry = walk.next()) {
                entries++;
                nameBytes += entry.nameLength() + (entry.stat.isSymlink() ? entry.size : 0);
                if (entry.hasContent) {
                    logicalBytes += entry.size;
                    dataBytes += entry.stat.mayHaveHoles() ? dataBytes(entry, sources) : entry.size;
                    listing += listingTerm(entry);
                }
                sources.progress("list", logicalBytes, -1);
            }
        }
        if (entries == 0) {
            throw new VarveException(Reason.NOT_FOUND, "no source can be read");
        }
        return new Census(entries, nameBytes, logicalBytes, dataBytes, listing);
    }

    static long listingTerm(Listed file) {
        return Keys.mix(file.key(), file.size);
    }

    private static long dataBytes(Listed entry, Sources sources) throws IOException {
        long total = 0;
        try (SourceFile file = entry.open()) {
            DataRanges stretches = new DataRanges(file);
            while (stretches.next()) {
                total += stretches.length();
            }
        } catch (UnreadableException e) {
            sources.report(e);
        }
        return total;
    }
}
