package dev.varve.transfer;

import dev.varve.engine.VolumeStats;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.namespace.path.VolumePath;
import org.jspecify.annotations.Nullable;

/**
 * What an import did.
 *
 * @param files the regular files that it stored, one with several names counting once
 * @param others the symbolic links, further names, FIFOs, sockets and device nodes that it made
 * @param unchanged the entries other than folders that were there already
 * @param skipped the files, made or there already, that were not read because the parent has them
 * @param logicalBytes the size of the files that it stored
 * @param storedBytes what is left of that after {@code saved}; metadata is not counted
 * @param unpackedBytes the size of the new content that it unpacked
 * @param saved its share of compression also has that of any other writer at the same time
 * @param fingerprint that of the one file, if that is what was imported
 */
public record Imported(
        long files,
        long folders,
        long others,
        long unchanged,
        long skipped,
        long skippedBytes,
        long logicalBytes,
        long storedBytes,
        long unpackedBytes,
        VolumeStats.Saved saved,
        @Nullable VolumePath parent,
        @Nullable Fingerprint fingerprint) {}
