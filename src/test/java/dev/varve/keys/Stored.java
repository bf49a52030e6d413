package dev.varve.keys;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.EnvelopeScanner;
import dev.varve.storage.Framing;
import dev.varve.storage.LocalStorage;
import dev.varve.storage.Storage;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Looks at an encrypted volume's files, and changes them, as somebody without a key can. */
final class Stored {
    private Stored() {}

    /** One envelope of a file. */
    record Place(Path file, Framing framing, int tag, int offset, int length) {
        byte[] read() throws IOException {
            return Arrays.copyOfRange(Files.readAllBytes(file), offset, offset + length);
        }

        /** Puts an envelope here, with checksums that are right for this place. */
        void forge(byte[] envelope) throws IOException {
            try (RandomAccessFile open = new RandomAccessFile(file.toFile(), "rw")) {
                open.seek(offset);
                open.write(framing.stamp(envelope.clone(), tag, offset));
            }
        }

        void changeByte(int at) throws IOException {
            byte[] envelope = read();
            envelope[at]++;
            forge(envelope);
        }

        int generation() throws IOException {
            return ByteBuffer.wrap(read()).getInt(Framing.HEAD_SIZE);
        }

        boolean is(String letters) {
            return tag == ByteBuffer.wrap(letters.getBytes(UTF_8)).getInt();
        }
    }

    /** In the order of the files' names. */
    static List<Place> envelopes(Path volume, String folder) throws IOException {
        Storage storage = new LocalStorage(volume);
        List<Place> places = new ArrayList<>();
        for (String name : storage.list(folder)) {
            Framing framing = Framing.ofHeader(storage, name);
            EnvelopeScanner scanner = new EnvelopeFile(storage, name, framing, null).scan();
            for (EnvelopeScanner.Envelope next = scanner.next(); next != null; next = scanner.next()) {
                places.add(new Place(volume.resolve(name), framing, next.tag(), (int) next.offset(), next.length()));
            }
        }
        return places;
    }

    /** All files' bytes, as text with one character for each. */
    static Map<String, String> contents(Path folder) throws IOException {
        Map<String, String> contents = new TreeMap<>();
        try (Stream<Path> all = Files.walk(folder)) {
            for (Path file : all.filter(Files::isRegularFile).toList()) {
                contents.put(folder.relativize(file).toString(), new String(Files.readAllBytes(file), ISO_8859_1));
            }
        }
        return contents;
    }
}
