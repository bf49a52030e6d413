package dev.varve.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.folder.Disk;
import dev.varve.folder.VolumeConfig;
import dev.varve.index.Delta;
import dev.varve.index.Table;
import dev.varve.journal.JournalReader;
import dev.varve.journal.JournalRecord;
import dev.varve.pack.Body;
import dev.varve.pack.Location;
import dev.varve.storage.Encoder;
import dev.varve.storage.EnvelopeFile;
import dev.varve.storage.EnvelopeScanner;
import dev.varve.storage.Framing;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class DecodersTest {
    @TempDir
    Path folder;

    @Test
    void mutationsOfRealPayloadsGiveAResultOrAClearError() throws IOException {
        List<byte[]> samples = samples();
        // Jazzer starts from these too.
        Path corpus = Files.createDirectories(Path.of("target/fuzz-corpus"));
        Random random = new Random(1);
        int refused = 0;
        for (byte[] sample : samples) {
            Files.write(corpus.resolve(DigestUtils.sha1Hex(sample)), sample);
            for (int i = 0; i < 2000; i++) {
                byte[] input = Arrays.copyOf(
                        sample, random.nextInt(8) == 0 ? 2 + random.nextInt(sample.length) : sample.length);
                for (int edits = 1 + random.nextInt(3); edits > 0; edits--) {
                    input[1 + random.nextInt(Math.min(input.length - 1, random.nextBoolean() ? 200 : input.length))] =
                            (byte) random.nextInt();
                }
                try {
                    Decoders.decode(input);
                } catch (VarveException e) {
                    refused++;
                }
            }
        }
        assertThat(samples).hasSizeGreaterThan(8);
        assertThat(refused).isBetween(1, 2000 * samples.size() - 1);
    }

    @Test
    void anEntryWithoutANameIsMalformed() {
        Delta rows = new Delta();
        rows.put(Table.ENTRY.key(1), new byte[] {8, 2});
        byte[] input = new Encoder().fixed(Decoders.ROWS, 1).raw(rows.encode()).toBytes();
        TestVolume.assertFails(Reason.DAMAGED, () -> Decoders.decode(input));
    }

    private List<byte[]> samples() throws IOException {
        List<byte[]> samples = new ArrayList<>();
        // A fixed id, like the fixed clock, makes the samples the same in every run.
        VolumeConfig config = VolumeConfig.defaults().withId(new UUID(1, 2));
        try (TestVolume volume = new TestVolume(folder, config)) {
            volume.put("/a", TestVolume.text(1, 9000));
            volume.reopen();
            volume.put("/d/b", Arrays.copyOf(TestVolume.edited(2, TestVolume.text(1, 9000), 900), 20_000));
            volume.reopen();
            Disk disk = volume.engine().disk();
            for (String name : Stream.concat(
                            disk.storage().list("packs").stream(), disk.storage().list("journal").stream())
                    .toList()) {
                EnvelopeScanner scanner =
                        new EnvelopeFile(disk.storage(), name, Framing.ofHeader(disk.storage(), name), null).scan();
                for (EnvelopeScanner.Envelope next = scanner.next();
                        next != null && !name.endsWith(".b");
                        next = scanner.next()) {
                    int kind = name.endsWith(".a")
                            ? Decoders.RECORD
                            : (byte) next.tag() == 'M' ? Decoders.FRAME : Decoders.TABLE;
                    samples.add(new Encoder()
                            .fixed(kind, 1)
                            .raw(next.payload().raw(next.payload().remaining()))
                            .toBytes());
                }
            }
            JournalReader journal = disk.readJournal(0);
            for (JournalRecord next = journal.next(); next != null; next = journal.next()) {
                samples.add(new Encoder()
                        .fixed(Decoders.ROWS, 1)
                        .raw(next.content(disk.compressor()))
                        .toBytes());
            }
            Location location = volume.engine().store().segments().locate(2);
            Body body = volume.engine().store().segments().body(location);
            samples.add(new Encoder()
                    .fixed(Decoders.BODY, 1)
                    .sized(location.encode())
                    .raw(body.array(), location.offset(), location.segment().bodyLength())
                    .toBytes());
        }
        return samples;
    }
}
