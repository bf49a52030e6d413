package dev.varve.folder;

import dev.varve.index.Projection;
import dev.varve.journal.JournalFile;
import dev.varve.journal.JournalReader;
import dev.varve.pack.Packs;
import dev.varve.storage.Compressor;
import dev.varve.storage.Envelopes;
import dev.varve.storage.Storage;
import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.UUID;
import java.util.function.Predicate;

/** The parts of an open volume that deal with its files, shared by recovery, commit, collection and checking. */
public record Disk(
        Path folder, UUID id, Storage storage, Compressor compressor, Packs packs, Predicate<JournalFile> counts) {

    public Envelopes envelopes() {
        return packs.envelopes();
    }

    /** Opens an index of this volume in any folder. */
    public Projection openIndex(Path index, long memory, boolean writable) throws IOException {
        return new Projection(index, memory, writable, envelopes().encryption());
    }

    public Path indexFolder() {
        return folder.resolve("index");
    }

    /** Keeps an index that knows more than the journal: it is the last trace of the lost records. */
    public void setIndexAside() throws IOException {
        deleteIndexAhead();
        Files.move(indexFolder(), folder.resolve("index.ahead"));
    }

    public void deleteIndexAhead() throws IOException {
        deleteIndex(folder.resolve("index.ahead"));
    }

    /** Where a check builds the index that it compares with. A check that is killed leaves it behind. */
    public Path scratchIndex() {
        return folder.resolve("index.check");
    }

    public void deleteScratchIndex() throws IOException {
        deleteIndex(scratchIndex());
    }

    private static void deleteIndex(Path index) throws IOException {
        Projection.destroy(index);
        Files.deleteIfExists(index);
    }

    /** The pairs that count. A replica may hold others, of an earlier state or of one that is still being sent. */
    public List<JournalFile> journalFiles() throws IOException {
        List<JournalFile> files = JournalFile.list(storage);
        files.removeIf(file -> !counts.test(file));
        return files;
    }

    /** Reads the records after number {@code after}. */
    public JournalReader readJournal(long after) throws IOException {
        return new JournalReader(envelopes(), journalFiles(), after);
    }

    /** The total size of the journal's files. */
    public long journalBytes() throws IOException {
        return bytesIn(folder.resolve("journal"));
    }

    public long indexBytes() throws IOException {
        return bytesIn(indexFolder());
    }

    /** The apparent size of a folder and all in it, as {@code du -sb} gives it. Files may come and go meanwhile. */
    public static long bytesIn(Path path) throws IOException {
        long total = 0;
        try {
            BasicFileAttributes attributes =
                    Files.readAttributes(path, BasicFileAttributes.class, LinkOption.NOFOLLOW_LINKS);
            total += attributes.size();
            if (attributes.isDirectory()) {
                try (DirectoryStream<Path> entries = Files.newDirectoryStream(path)) {
                    for (Path entry : entries) {
                        total += bytesIn(entry);
                    }
                }
            }
        } catch (NoSuchFileException | AccessDeniedException e) {
            // Deleted since it was listed, or the file system's own lost+found.
        }
        return total;
    }
}
