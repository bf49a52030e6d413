package dev.varve.transfer;

import dev.varve.VarveException;
import dev.varve.libc.ErrnoException;
import dev.varve.libc.HostFile;
import dev.varve.libc.HostStat;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.path.VolumePath;
import dev.varve.transfer.stamp.Candidate;
import dev.varve.transfer.stamp.Parent;
import dev.varve.transfer.stamp.Stamper;
import dev.varve.transfer.stamp.Stamper.Form;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Gives a sink the regular files of a tree of the host: as unchanged, decompressed, or as they are. For one thread. */
final class HostFiles {
    private final HostOptions options;
    private final Consumer<String> notices;
    private final Stamper stamper = new Stamper();
    private final AtomicLong passed = new AtomicLong();
    private volatile @Nullable HostContent current;

    /** One way in which a file may have been stored before. */
    private record Guess(int child, HostStat stat, Candidate candidate) {}

    HostFiles(HostOptions options, Consumer<String> notices) {
        this.options = options;
        this.notices = notices;
    }

    /** The bytes of the host's files that have been dealt with. For any thread. */
    long done() {
        HostContent content = current;
        return passed.get() + (content == null ? 0 : content.position());
    }

    /**
     * For each of some entries, what to put if it is an unchanged file, or else null. No file is opened.
     *
     * @param folder null if the one entry is the top of the tree
     */
    List<@Nullable TreeEntry> findUnchanged(
            @Nullable HostFolder folder, List<HostFolder.Child> children, ParentLookup parent) throws IOException {
        List<Guess> guesses = new ArrayList<>();
        for (int at = 0; at < children.size(); at++) {
            try {
                guess(folder, children.get(at), at, guesses);
            } catch (ErrnoException | SourceException ignored) {
                // Reading it will fail too, and report that.
            }
        }
        List<@Nullable TreeEntry> found =
                new ArrayList<>(Collections.<@Nullable TreeEntry>nCopies(children.size(), null));
        if (guesses.isEmpty()) {
            return found;
        }
        List<Candidate> candidates = new ArrayList<>(guesses.size());
        guesses.forEach(guess -> candidates.add(guess.candidate));
        List<Long> tickets = parent.find(folder == null ? VolumePath.ROOT : folder.path, candidates);
        for (int at = 0; at < guesses.size(); at++) {
            Guess guess = guesses.get(at);
            HostFolder.Child child = children.get(guess.child);
            if (tickets.get(at) != Parent.NO_TICKET) {
                found.set(
                        guess.child,
                        new TreeEntry(
                                guess.candidate.name(),
                                HostEntries.metadata(child.entry(), null, guess.stat, child.place()),
                                guess.stat.size(),
                                identity(folder, child, guess.stat),
                                new TreeEntry.Origin(guess.candidate.stamp(), tickets.get(at))));
            }
        }
        return found;
    }

    void putUnchanged(TreeEntry entry, TreeSink sink) throws IOException {
        passed.addAndGet(entry.size());
        sink.put(entry, Content.NONE);
    }

    void send(@Nullable HostFolder folder, HostFolder.Child child, HostStat stat, TreeSink sink) throws IOException {
        Place place = child.place();
        try (HostFile file = HostEntries.open(child.entry(), stat, place)) {
            HostContent content = new HostContent(file, stat, place);
            boolean generated = stat.size() == 0 && isGenerated(file);
            Form form = !options.decompress() || generated
                    ? Form.AS_IT_IS
                    : content.isCompressed() ? Form.DECOMPRESSED : Form.NOT_COMPRESSED;
            byte[] plain = form == Form.DECOMPRESSED ? plainName(folder, place.name) : place.name;
            if (plain == null) {
                notices.accept(place + ": stored as it is, because another entry has the name without the ending");
                form = Form.AS_IT_IS;
            }
            byte[] stamp = generated || !options.withContent()
                    ? Stamper.NONE
                    : stamper.beforeReading(child.entry(), file, stat, form);
            TreeEntry entry = new TreeEntry(
                    HostEntries.name(place, plain == null ? place.name : plain),
                    HostEntries.metadata(child.entry(), file.xattrs(), stat, place),
                    generated || form == Form.DECOMPRESSED ? TreeEntry.UNKNOWN : stat.size(),
                    identity(folder, child, stat),
                    new TreeEntry.Origin(stamp, Parent.NO_TICKET));
            current = content;
            sink.put(entry, contentOf(content, generated, form));
        } finally {
            current = null;
            passed.addAndGet(stat.size());
        }
    }

    private Content contentOf(HostContent content, boolean generated, Form form) {
        if (!options.withContent()) {
            return Content.NONE;
        }
        if (generated) {
            return out -> out.pull(content, Long.MAX_VALUE);
        }
        return form == Form.DECOMPRESSED ? content::writeDecompressedTo : content;
    }

    /** Whether a file is compressed cannot be told without opening it, so the parent is asked for each case. */
    private void guess(@Nullable HostFolder folder, HostFolder.Child child, int index, List<Guess> into)
            throws IOException {
        HostStat stat =
                folder == null ? child.entry().statTarget() : child.entry().stat();
        if (!stat.isFile()) {
            return;
        }
        byte[] own = child.place().name;
        byte[] plain = options.decompress() ? plainName(folder, own) : null;
        Form first = plain == null ? Form.AS_IT_IS : Form.DECOMPRESSED;
        for (Form form : options.decompress() ? List.of(first, Form.NOT_COMPRESSED) : List.of(first)) {
            byte[] stamp = stamper.current(child.entry(), stat, form);
            if (stamp.length > 0) {
                Name name = HostEntries.name(child.place(), plain != null && form == Form.DECOMPRESSED ? plain : own);
                into.add(new Guess(index, stat, new Candidate(name, stat.mtime(), stamp)));
            }
        }
    }

    /** The name for what is inside a compressed file, or null if another entry has a better claim to it. */
    private static byte @Nullable [] plainName(@Nullable HostFolder folder, byte[] name) throws VarveException {
        byte[] plain = Compression.plainName(name);
        if (folder == null || plain == null) {
            return name;
        }
        for (byte[] rival : Compression.rivals(name, plain)) {
            if (folder.has(rival)) {
                return null;
            }
        }
        return plain;
    }

    /** A name under which a file stays compressed must not be linked with one under which it does not. */
    private TreeEntry.@Nullable Identity identity(@Nullable HostFolder folder, HostFolder.Child child, HostStat stat)
            throws VarveException {
        boolean apart = options.decompress() && stat.nlink() > 1 && plainName(folder, child.place().name) == null;
        return apart ? null : HostEntries.identity(stat);
    }

    /** Whether an empty file has content all the same, as those in /proc do. */
    private static boolean isGenerated(HostFile file) {
        try {
            return file.pread(new byte[1], 0, 1, 0) > 0 && file.stat().size() == 0;
        } catch (ErrnoException e) {
            // Reading the content will fail too, and report it.
            return true;
        }
    }
}
