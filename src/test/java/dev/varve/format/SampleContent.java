package dev.varve.format;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.edited;
import static dev.varve.volume.TestVolume.path;
import static dev.varve.volume.TestVolume.random;
import static dev.varve.volume.TestVolume.text;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.dedup.object.StoredObject;
import dev.varve.dedup.write.ObjectWriter;
import dev.varve.folder.VolumeConfig;
import dev.varve.namespace.Attributes;
import dev.varve.namespace.Names;
import dev.varve.namespace.Retention;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Metadata;
import dev.varve.namespace.inode.Node;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.rules.Policy;
import dev.varve.namespace.rules.Span;
import dev.varve.segment.Segmenter;
import dev.varve.storage.Compressor;
import dev.varve.vector.Kernel;
import dev.varve.volume.TestVolume;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collections;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Fills the samples of volumes that have come to no harm. */
final class SampleContent {
    private static final Caller STRANGER = new Caller((int) 4_000_000_000L, 12);

    private SampleContent() {}

    /** The defaults: every kind of entry and of sharing, a collection with its checkpoint, and records after that. */
    static void plain(Path folder) throws IOException {
        try (TestVolume volume = new TestVolume(folder)) {
            byte[] first = segment(1);
            byte[] second = segment(2);
            byte[] dying = text(3, 9000);
            volume.put("/gone/basis", dying);
            volume.put("/gone/noise", random(4, 3000));
            store(volume, "/data/heir", edited(5, dying, 3000));
            store(volume, "/data/first", first);
            volume.reopen();
            store(volume, "/data/second", second);
            volume.put("/gone/trifle", text(6, 30));
            store(volume, "/data/copy", first);
            store(volume, "/data/edited", edited(7, first, 2000));
            store(
                    volume,
                    "/data/joined",
                    join(Arrays.copyOf(first, 8192), new byte[4096], Arrays.copyOf(second, 8192)));
            store(
                    volume,
                    "/data/paged",
                    join(Collections.nCopies(140, join(first, second)).toArray(byte[][]::new)));
            store(volume, "/data/repeated", join(second, second, second, "end".getBytes(UTF_8)));
            store(volume, "/data/sparse", join(new byte[1 << 20], text(8, 100), new byte[700_000]));
            store(volume, "/data/empty", new byte[0]);
            sampled(volume);
            entries(volume);
            volume.reopen();
            volume.delete("/gone");
            volume.gc();
            store(volume, "/data/noise", random(9, 2000));
            volume.namespace().sync();
            try (OpenFile file = volume.create("/data/written")) {
                TestVolume.write(file, 5000, text(10, 100));
                TestVolume.write(file, 0, text(11, 100));
            }
            volume.create("/data/touched").close();
            volume.put("/data/deleted", text(12, 100));
            volume.delete("/data/deleted");
        }
    }

    /** Every option away from its default, and every kind of protection and of audit entry that needs no damage. */
    static void archive(Path folder) throws IOException {
        Policy policy = new Policy(Span.ZERO, Span.parse("7y"), Span.parse("1h"), List.of("*.tmp", "\u00e9[!a-c]?"));
        try (TestVolume volume = new TestVolume(folder, VolumeConfig.of(64, Compressor.NONE, false, policy))) {
            Retention retention = volume.namespace().retention();
            store(volume, "/records/aligned", join(segment(1), text(2, 500)));
            for (String name : List.of("exempt.tmp", "held.tmp", "released.tmp", "expired.tmp", "longer", "held")) {
                store(volume, "/records/" + name, name.getBytes(UTF_8));
            }
            for (int i = 0; i < 32; i++) {
                volume.put("/records/replaced.tmp", new byte[] {(byte) (i % 3)});
            }
            volume.put("/scratch/deleted.tmp", new byte[0]);
            volume.delete("/scratch");
            volume.put("/case/exhibit", text(3, 100));
            retention.retain(path("/case"), Instant.parse("9999-12-31T23:59:59Z"), STRANGER);
            retention.retain(path("/records/longer"), Span.parse("30y"), CALLER);
            retention.retain(path("/records/expired.tmp"), Span.parse("1d"), CALLER);
            for (String name : List.of("held", "held.tmp", "released.tmp")) {
                retention.hold(path("/records/" + name), true, CALLER);
            }
            retention.hold(path("/records/released.tmp"), false, STRANGER);
            volume.time.jump(Duration.ofHours(2));
            retention.confirmClock(CALLER);
            volume.close();
            Path config = folder.resolve("config");
            Files.writeString(
                    config,
                    Files.readString(config)
                            .replace("lock-after = 1h", "lock-after = 30d")
                            .replace("auto-gc = on", "auto-gc = off")
                            .replace("= checksum", "= presence"));
            volume.open();
            store(volume, "/records/due", text(4, 100));
        }
    }

    /** A default split and others, in both byte orders, with a hole, and as a draft that was left open. */
    static void generalized(Path folder) throws IOException {
        VolumeConfig config = VolumeConfig.of(1, 19, true, Policy.DEFAULT).withSplit(VolumeConfig.parseSplit("2:4"));
        try (TestVolume volume = new TestVolume(folder, config)) {
            store(volume, "/take1", TestVolume.recording(1, 4001));
            store(volume, "/take2", TestVolume.recording(2, 4001));
            store(volume, "/short", new byte[] {1});
            store(volume, "/silence", join(new byte[2 << 20], random(3, 10)));
            for (String split : List.of("5:19:be", "4:16:le", "1:1", "off")) {
                byte[] content = random(split.hashCode(), 503);
                try (ObjectWriter writer = volume.namespace().newContent(VolumeConfig.parseSplit(split))) {
                    writer.write(content, 0, content.length);
                    volume.namespace()
                            .names()
                            .put(path("/" + split), TestVolume.plainFile(), writer.finish(), false, CALLER);
                }
                volume.assertHolds("/" + split, content);
            }
            TestVolume.write(volume.create("/draft"), 0, TestVolume.recording(4, 1001));
        }
    }

    /** The manifest is read from the volume, so this is what ties it to the bytes that were given. */
    static void store(TestVolume volume, String path, byte[] content) throws IOException {
        volume.put(path, content);
        volume.assertHolds(path, content);
    }

    /** Text that is exactly one short segment wherever it follows a cut. */
    static byte[] segment(int which) {
        for (long seed = 1000L * which; ; seed++) {
            byte[] text = text(seed, Segmenter.MIN_LENGTH + 1000);
            int length = new Segmenter(Kernel.best(), 1).cut(text, 0, text.length);
            if (length > 0) {
                return Arrays.copyOf(text, length);
            }
        }
    }

    /** Stores long segments that take little space until the sketch samples one, and then a file that copies from it. */
    private static void sampled(TestVolume volume) throws IOException {
        for (int value = 1; value < 256; value++) {
            byte[] content = new byte[Segmenter.MAX_LENGTH];
            Arrays.fill(content, (byte) value);
            StoredObject object = volume.put("/sampled/" + value, content);
            if (volume.namespace().holdings().samples().rank(object) > 0) {
                content[100_000] = 0;
                store(volume, "/sampled/edited", content);
                return;
            }
        }
        throw new AssertionError("nothing was sampled");
    }

    private static void entries(TestVolume volume) throws IOException {
        Names names = volume.namespace().names();
        names.createFolders(path("/kinds/empty"), STRANGER);
        byte[] acl = HexFormat.of()
                .parseHex("0200000001000600ffffffff020006000c00000004000400ffffffff10000600ffffffff20000400ffffffff");
        for (FileType type : FileType.values()) {
            boolean device = type == FileType.BLOCK_DEVICE || type == FileType.CHARACTER_DEVICE;
            Metadata metadata = new Metadata(
                    type,
                    06750,
                    STRANGER.uid(),
                    STRANGER.gid(),
                    Instant.parse("1931-02-03T04:05:06.123456789Z"),
                    Instant.parse("2345-01-01T00:00:00.000000001Z"),
                    device ? 0x1_1111_0370L : 0,
                    (type == FileType.SYMLINK ? "../no \u00ff such" : "").getBytes(ISO_8859_1),
                    Map.of(Name.of("trusted.mark"), new byte[] {0, -1}));
            names.put(path("/kinds/" + type), metadata, StoredObject.EMPTY, false, CALLER);
        }
        Node file = volume.node("/data/first");
        Attributes attributes = volume.namespace().attributes();
        attributes.setXattr(file, Name.of("system.posix_acl_access"), acl, Attributes.Expect.ANY);
        attributes.setXattr(file, Name.of("user.empty"), new byte[0], Attributes.Expect.ANY);
        attributes.setXattr(file, Name.of("user.\u00e9".getBytes(ISO_8859_1)), text(1, 200), Attributes.Expect.ANY);
        names.link(file, path("/kinds/link"), CALLER);
        names.link(volume.node("/kinds/SYMLINK"), path("/kinds/empty/..."), CALLER);
        names.rename(path("/kinds/empty/..."), path("/kinds/..."), CALLER);
        for (String name : List.of(
                "caf\u00e9",
                "caf\u00c3\u00a9",
                "cafe\u00cc\u0081",
                "two\nlines",
                "back\\slash",
                " ",
                "-r",
                "\u001b[31m",
                "x".repeat(255))) {
            names.link(file, path("/kinds").child(Name.of(name.getBytes(ISO_8859_1))), CALLER);
        }
        assertThat(volume.stat("/data/first").links()).isEqualTo(11);
    }

    private static byte[] join(byte[]... parts) {
        ByteArrayOutputStream all = new ByteArrayOutputStream();
        Stream.of(parts).forEach(all::writeBytes);
        return all.toByteArray();
    }
}
