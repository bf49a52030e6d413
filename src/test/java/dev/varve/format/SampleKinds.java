package dev.varve.format;

import dev.varve.dedup.object.ObjectTable;
import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.sample.Sampling;
import dev.varve.dedup.sample.Use;
import dev.varve.dedup.segments.PackState;
import dev.varve.dedup.split.Split;
import dev.varve.folder.KeyCopies;
import dev.varve.folder.VolumeFolder;
import dev.varve.index.Counter;
import dev.varve.index.Delta;
import dev.varve.index.Index;
import dev.varve.index.Projection;
import dev.varve.index.Row;
import dev.varve.index.Setting;
import dev.varve.index.Table;
import dev.varve.journal.JournalFile;
import dev.varve.journal.JournalReader;
import dev.varve.journal.JournalRecord;
import dev.varve.keys.Keyring;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.pack.Body;
import dev.varve.pack.Frame;
import dev.varve.pack.Location;
import dev.varve.pack.Packs;
import dev.varve.pack.Run;
import dev.varve.storage.Compressor;
import dev.varve.storage.Decoder;
import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.EnvelopeScanner;
import dev.varve.storage.Envelopes;
import dev.varve.storage.Framing;
import dev.varve.storage.LocalStorage;
import dev.varve.storage.Storage;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.UUID;

/** Names the kinds of things that a sample holds, from its own files. */
final class SampleKinds {
    private final Set<String> found;
    private final Storage storage;
    private final UUID id;
    private final Keyring keys;
    private final Compressor compressor;

    private SampleKinds(Set<String> found, Path folder, Compressor compressor) throws IOException {
        this.found = found;
        this.storage = new LocalStorage(
                Files.exists(folder.resolve(Sample.OBJECTS)) ? folder.resolve(Sample.OBJECTS) : folder);
        this.id = VolumeFolder.read(folder).id();
        this.compressor = compressor;
        this.keys = KeyCopies.areIn(storage, id)
                ? KeyCopies.open(folder, storage, id, JournalFile.list(storage), TestVolume.KEYS)
                : null;
    }

    static String of(Enum<?> constant) {
        return constant.getDeclaringClass().getSimpleName() + "." + constant;
    }

    /** Adds to {@code found}. The volume is opened last, since that recovers from a crash. */
    static void collect(Path folder, Set<String> found) throws IOException {
        try (Compressor compressor = new Compressor(Compressor.NONE)) {
            SampleKinds kinds = new SampleKinds(found, folder, compressor);
            long last = kinds.journal();
            kinds.packs();
            kinds.features(folder);
            try (Projection index = new Projection(folder.resolve("index"), 32 << 20, false, kinds.keys)) {
                kinds.note("index behind", index.position() < last);
            } catch (IOException e) {
                // An index that this release cannot use is rebuilt, which is catching up from the start.
                kinds.note("index behind", true);
            }
            try (TestVolume volume = TestVolume.existing(folder, Sample.readingTime())) {
                kinds.state(volume);
            }
        }
    }

    private void features(Path folder) throws IOException {
        VolumeFolder.read(folder).features().forEach(feature -> found.add(of(feature)));
        Path objects = folder.resolve(Sample.OBJECTS);
        note("replica in a bucket", Files.exists(objects.resolve("replica")));
        note("encrypted, with parity in a bucket", keys != null && Files.exists(objects.resolve("parity")));
        note(keys == null ? "mends" : "encrypted mends", Files.exists(folder.resolve("mends")));
    }

    private long journal() throws IOException {
        long last = 0;
        JournalReader journal = new JournalReader(new Envelopes(storage, id, keys), JournalFile.list(storage), 0);
        for (JournalRecord record = journal.next(); record != null; record = journal.next()) {
            last = record.number();
            Decoder compressed = record.compressed();
            found.add("journal codec " + compressed.array()[compressed.skip(0)]);
            note("checkpoint", record.start() > 1);
            note("record in one copy", journal.copies() == 1);
            Delta rows = Delta.decode(record.content(compressor));
            for (Table table : Table.values()) {
                note(
                        "deleted row",
                        rows.touched(table).size() > rows.puts(table).size());
                for (Row row : rows.puts(table)) {
                    found.add(of(table));
                    row(table, row);
                }
            }
        }
        for (JournalFile file : JournalFile.list(storage)) {
            note("second epoch", file.epoch() > 1);
            envelopes(
                    file.names().get(0),
                    file.copies(new Envelopes(storage, id, keys)).get(0).framing());
        }
        return last;
    }

    private void row(Table table, Row row) throws IOException {
        switch (table) {
            case PACK -> {
                PackState pack = PackState.decode(row.number(), row.value());
                note("dropped segment", !pack.dropped().isEmpty());
            }
            case WITHDRAWN ->
                found.add(
                        row.second() == 0
                                ? "withdrawn pack"
                                : row.value().length == 0 ? "withdrawn frame" : "wrong frame");
            case UNFINISHED -> found.add(row.value().length == 0 ? "deleted while open" : "never synced");
            case AUDIT -> note("audit link", row.number() == 32);
            case INODE -> found.add(of(Inode.decode(row.number(), row.value()).type()));
            default -> {}
        }
    }

    private void packs() throws IOException {
        Packs packs = new Packs(new Envelopes(storage, id, keys), compressor);
        Set<Long> segments = new HashSet<>();
        for (long pack : packs.list()) {
            found.add(packs.table(pack) == null ? "open pack" : "closed pack");
            Framing framing = new Framing(id, Framing.PACK, (int) (pack >>> 32), (int) pack);
            Map<Long, EnvelopeScanner.Envelope> intact = envelopes(Packs.name(pack), framing);
            for (Frame frame : packs.frames(pack, Long.MAX_VALUE)) {
                frame.segments().forEach(segment -> note("segment stored again", !segments.add(segment.number())));
                frame.hints()
                        .forEach(hints -> note("hints", hints.blockKeys().length > 0 && hints.features().length > 0));
                if (intact.containsKey(frame.ref().offset())) {
                    Decoder payload = intact.get(frame.ref().offset()).payload();
                    payload.sized();
                    found.add("frame codec " + payload.varint());
                    byte[] bodies = packs.read(frame.ref());
                    for (Location location : frame.locations()) {
                        body(location, bodies);
                    }
                }
            }
        }
    }

    private void body(Location location, byte[] bodies) throws IOException {
        note("several sources", location.segment().sources().size() > 1);
        Decoder in = new Decoder(bodies, location.offset(), location.segment().bodyLength());
        for (Run run :
                new Body(location.segment(), bodies, location.offset()).recipe().runs()) {
            long op = in.varint() & 7;
            found.add(of(run.kind()));
            found.add("op " + op);
            if (op == 1) {
                in.varint();
                note("shifted copy", in.signed() != 0);
            }
        }
    }

    private Map<Long, EnvelopeScanner.Envelope> envelopes(String name, Framing framing) throws IOException {
        Map<Long, EnvelopeScanner.Envelope> intact = new HashMap<>();
        EnvelopeScanner scanner = new EnvelopeFile(storage, name, framing, keys).scan();
        for (EnvelopeScanner.Envelope next = scanner.next(); next != null; next = scanner.next()) {
            found.add("envelope " + next.tag());
            intact.put(next.offset(), next);
        }
        return intact;
    }

    private void state(TestVolume volume) throws IOException {
        Index index = volume.engine().index();
        // Opening resets some counters in memory.
        Index stored = new Index(volume.engine().index().projection());
        for (Counter counter : Counter.values()) {
            note(of(counter), index.count(counter) != 0 || stored.count(counter) != 0);
        }
        for (Setting setting : Setting.values()) {
            note(of(setting), !index.scan(setting.key(), null, 1).isEmpty());
        }
        volume.namespace().audit().forEach(entry -> found.add(of(entry.action())));
        ObjectTable objects = volume.engine().store().objects();
        index.forEach(Table.INODE.prefix(), row -> {
            Inode inode = Inode.decode(row.number(), row.value());
            found.add(of(volume.namespace().state(inode)));
            note("hold", inode.isHeld());
            note("hard link", inode.type() != FileType.FOLDER && inode.links() > 1);
            StoredObject object = objects.get(inode.object());
            found.add(object.getClass().getSimpleName() + (object.isProvisional() ? ", provisional" : ""));
            note("big-endian split", Split.of(object.kind()).bigEndian());
            objects.forEachExtent(
                    object,
                    extent -> found.add((extent.isZeros() ? "zero" : "stored") + " extent"
                            + (extent.repeat() > 1 ? ", repeated" : "")));
        });
        for (int level = 1; level <= Sampling.TOP_LEVEL; level++) {
            volume.namespace()
                    .holdings()
                    .samples()
                    .forEach(level, (object, use) -> found.add(use.runs() == Use.WHOLE ? "whole use" : "copying use"));
        }
    }

    private void note(String kind, boolean seen) {
        if (seen) {
            found.add(kind);
        }
    }
}
