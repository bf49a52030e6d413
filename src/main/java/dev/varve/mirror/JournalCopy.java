package dev.varve.mirror;

import dev.varve.journal.JournalFile;
import dev.varve.storage.Bucket;
import dev.varve.storage.LocalStorage;
import dev.varve.storage.Storage;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListSet;

/** Fetches journal files from the bucket, and compares the folder's with the bucket's. */
final class JournalCopy {
    private static final String JOURNAL = "journal";
    private static final int PIECE = 4 << 20;

    private final Link link;
    private final LocalStorage staging;
    private final Path incoming;
    private final Path arrived;

    JournalCopy(Link link) {
        this.link = link;
        this.staging = new LocalStorage(link.folder.resolve(BucketMirror.FOLDER));
        this.incoming = link.folder.resolve(BucketMirror.FOLDER).resolve("incoming");
        this.arrived = link.folder.resolve(BucketMirror.FOLDER).resolve("arrived");
    }

    /** Adds a head's files to the folder's journal: all of them or none, across a crash too. */
    void fetch(Head head) throws IOException {
        settle();
        for (String name : staging.list("incoming")) {
            staging.delete(name);
        }
        Files.createDirectories(incoming);
        List<Bucket.Item> wanted = new ArrayList<>();
        for (Bucket.Item item :
                link.bucket.list(JOURNAL + "/", link.state().head().newest().stem(), Integer.MAX_VALUE)) {
            JournalFile pair = JournalFile.named(item.name());
            if (pair != null && head.counts(pair) && Files.notExists(link.folder.resolve(item.name()))) {
                wanted.add(item);
            }
        }
        link.transfer(wanted, item -> {
            try (Storage.Appender out = staging.create("incoming" + item.name().substring(JOURNAL.length()))) {
                for (long at = 0; at < item.size(); at += PIECE) {
                    out.append(link.readJournal(item.name(), at, PIECE));
                }
                out.sync();
            }
        });
        Files.move(incoming, arrived, StandardCopyOption.ATOMIC_MOVE);
        LocalStorage.force(link.folder.resolve(BucketMirror.FOLDER));
        settle();
    }

    /** Finishes a fetch that had got all its files. */
    void settle() throws IOException {
        if (Files.exists(arrived)) {
            Path journal = Files.createDirectories(link.folder.resolve(JOURNAL));
            for (String name : staging.list("arrived")) {
                String file = name.substring(name.indexOf('/') + 1);
                Files.move(arrived.resolve(file), journal.resolve(file), StandardCopyOption.ATOMIC_MOVE);
            }
            LocalStorage.force(journal);
            LocalStorage.force(link.folder);
            Files.delete(arrived);
        }
    }

    /** Deletes the folder's files that a checkpoint has replaced. */
    static void dropBefore(LocalVolume volume, JournalFile oldest) throws IOException {
        for (String name : volume.disk().storage().listLocal(JOURNAL)) {
            JournalFile pair = JournalFile.named(name);
            if (pair != null && oldest.isAfter(pair)) {
                volume.committer().pins().delete(name);
            }
        }
    }

    /** What is wrong with the bucket's copies of the files that have been published, one line each. */
    List<String> differences() throws IOException {
        Head head = link.state().head();
        Set<String> lines = new ConcurrentSkipListSet<>();
        link.transfer(new LocalStorage(link.folder).list(JOURNAL), name -> {
            JournalFile pair = JournalFile.named(name);
            if (pair != null && head.counts(pair)) {
                try {
                    if (!isSame(name)) {
                        lines.add(name + " differs from its copy in the bucket");
                    }
                } catch (NoSuchFileException e) {
                    lines.add(name + " is missing from the bucket");
                }
            }
        });
        return List.copyOf(lines);
    }

    private boolean isSame(String name) throws IOException {
        try (InputStream in = new FileInputStream(link.folder.resolve(name).toFile())) {
            for (long at = 0; ; at += PIECE) {
                byte[] piece = in.readNBytes(PIECE);
                if (!Arrays.equals(piece, link.readJournal(name, at, PIECE))) {
                    return false;
                }
                if (piece.length < PIECE) {
                    return true;
                }
            }
        }
    }
}
