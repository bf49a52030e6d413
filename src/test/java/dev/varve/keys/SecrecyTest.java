package dev.varve.keys;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.path;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.dedup.object.StoredObject;
import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.engine.FaultyStorage;
import dev.varve.folder.Feature;
import dev.varve.folder.VolumeConfig;
import dev.varve.namespace.Attributes;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Metadata;
import dev.varve.namespace.path.Name;
import dev.varve.replica.Replicator;
import dev.varve.replica.Target;
import dev.varve.replica.TargetAddress;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashSet;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Looks for marked names and content, and for fingerprints, in all that a power cut at any step might leave. */
class SecrecyTest {
    @TempDir
    Path root;

    private final Map<String, String> markers = new TreeMap<>();

    @Test
    void anEncryptedVolumeShowsNothing() throws IOException {
        assertThat(revealed(Set.of(Feature.ENCRYPT))).isEmpty();
    }

    @Test
    void theSameSearchFindsEverythingInAPlainVolume() throws IOException {
        Set<String> revealed = revealed(Set.of());

        assertThat(revealed).containsAll(markers.keySet());
    }

    private Set<String> revealed(Set<Feature> features) throws IOException {
        VolumeConfig config = VolumeConfig.defaults()
                .with("compression", "none")
                .with("versions", "1y")
                .with("parity", "10%");
        Set<String> seen = new HashSet<>();
        Random fates = new Random(1);
        Path folder = root.resolve("volume");
        Engine.create(
                folder,
                config.withFeatures(features),
                EngineOptions.of(EngineOptions.Access.READ_WRITE).with(TestVolume.KEYS));
        try (TestVolume volume = TestVolume.existing(folder, false)) {
            FaultyStorage storage = new FaultyStorage(folder);
            volume.useStorage(unused -> storage);
            volume.reopen();
            storage.beforeStep = step -> {
                Path image = root.resolve("image");
                storage.powerCutImage(image, fates);
                seen.addAll(Stored.contents(image).values());
                TestVolume.deleteFolder(image);
            };
            fill(volume, seen);
            volume.gc();
            volume.reindex();
            try (Target target = new TargetAddress.Folder(root.resolve("replica")).open()) {
                Replicator.run(volume.engine(), target, new Replicator.Job("there", "", 0), (done, total) -> {});
            }
        }
        TestVolume.existing(root.resolve("replica"), false).close();
        seen.addAll(Stored.contents(root).values());
        Set<String> revealed = new TreeSet<>(markers.keySet());
        revealed.removeIf(what -> seen.stream().noneMatch(file -> file.contains(markers.get(what))));
        return revealed;
    }

    /** Each is synced by itself: the journal of a plain volume compresses larger records, which would hide the marks. */
    private void fill(TestVolume volume, Set<String> seen) throws IOException {
        byte[] content = TestVolume.random(1, 20_000);
        mark("content", Arrays.copyOfRange(content, 5000, 5016));
        String file = "/" + name("folder") + "/" + name("file");
        mark("the object's fingerprint", volume.put(file, content).fingerprint().toBytes());
        mark(
                "the segment's fingerprint",
                volume.engine().store().segments().info(1).fingerprint().toBytes());
        mark("a block's fingerprint", DigestUtils.sha256(Arrays.copyOf(Arrays.copyOf(content, 4096), 4097)));
        volume.namespace().sync();

        Metadata link = new Metadata(
                FileType.SYMLINK,
                0777,
                0,
                0,
                Instant.EPOCH,
                Instant.EPOCH,
                0,
                name("link target").getBytes(UTF_8),
                Map.of());
        volume.namespace().names().put(path("/link"), link, StoredObject.EMPTY, false, CALLER);
        volume.namespace().sync();
        Name attribute = Name.of(("user." + name("attribute")).getBytes(UTF_8));
        volume.namespace()
                .attributes()
                .setXattr(volume.node(file), attribute, name("value").getBytes(UTF_8), Attributes.Expect.ANY);
        volume.namespace().sync();

        try (OpenFile draft = volume.create("/" + name("draft"))) {
            TestVolume.write(draft, 0, TestVolume.random(2, 3 << 20));
            byte[] late = TestVolume.random(3, 16);
            TestVolume.write(draft, 10, late);
            seen.add(spool(volume));
            mark("spooled content", late);
            TestVolume.write(draft, 10, new byte[16]);
            draft.truncate(100);
        }
        volume.namespace().sync();
        volume.namespace().names().rename(path(file), path("/" + name("new name")), CALLER);
        volume.namespace().sync();
        volume.namespace().retention().hold(path("/"), true, CALLER);
        volume.namespace().sync();
    }

    /** It has no name, but its blocks are on the disk. */
    private static String spool(TestVolume volume) throws IOException {
        try (Stream<Path> descriptors = Files.list(Path.of("/proc/self/fd"))) {
            for (Path descriptor : descriptors.toList()) {
                if (Files.exists(descriptor)
                        && Files.readSymbolicLink(descriptor)
                                .toString()
                                .startsWith(volume.folder.toRealPath() + "/spool-")) {
                    return new String(Files.readAllBytes(descriptor), ISO_8859_1);
                }
            }
        }
        throw new AssertionError("nothing was spooled");
    }

    private String name(String what) {
        String name =
                Base64.getUrlEncoder().encodeToString(DigestUtils.sha256(what)).substring(0, 12);
        mark(what, name.getBytes(UTF_8));
        return name;
    }

    /** The index's keys have only eight bytes of a fingerprint. */
    private void mark(String what, byte[] bytes) {
        markers.put(what, new String(bytes, 0, 8, ISO_8859_1));
    }
}
