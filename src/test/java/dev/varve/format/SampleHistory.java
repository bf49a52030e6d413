package dev.varve.format;

import static dev.varve.namespace.versions.Versioned.mark;
import static dev.varve.namespace.versions.Versioned.rename;
import static dev.varve.namespace.versions.Versioned.save;
import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.path;
import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.namespace.Attributes;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.AttributeChange;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.path.Name;
import dev.varve.namespace.versions.Versioned;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;

/** Fills the sample of a volume that keeps versions. */
final class SampleHistory {
    private SampleHistory() {}

    static void versions(Path folder) throws IOException {
        try (TestVolume volume = Versioned.create(folder, "retain", "1y", "lock-after", "1h")) {
            Namespace namespace = volume.namespace();
            volume.put("/frozen", "locked before versions were turned on".getBytes(UTF_8));
            volume.engine().settings().set("retain", "0", CALLER);
            volume.put("/a/old", "from before the history".getBytes(UTF_8));
            mark(volume);
            for (String setting : List.of("versions=30d", "retain=7y", "seal-idle=1m")) {
                volume.engine().settings().set(setting.split("=", -1)[0], setting.split("=", -1)[1], CALLER);
            }
            save(volume, "/a/old", "rewritten");
            save(volume, "/a/purged", "secret");
            namespace.names().create(path("/a/symlink"), FileType.SYMLINK, 0777, 0, "old".getBytes(UTF_8), CALLER);
            namespace.names().link(volume.node("/a/old"), path("/link"), CALLER);
            for (String file : List.of("/a", "/a/old")) {
                namespace
                        .attributes()
                        .setXattr(volume.node(file), Name.of("user.tag"), new byte[] {0, 1}, Attributes.Expect.ANY);
            }
            volume.delete("/a/purged");
            Versioned.purge(volume, "/a/purged");
            volume.time.pass(Duration.ofHours(2));
            Instant locked = mark(volume);
            try (OpenFile file = volume.open("/link", true)) {
                TestVolume.write(file, 0, "R".getBytes(UTF_8));
                mark(volume);
                rename(volume, "/a", "/b");
                mark(volume);
                TestVolume.write(file, 1, "E".getBytes(UTF_8));
            }
            volume.time.jump(Duration.ofMinutes(-10));
            namespace.attributes().set(volume.node("/b"), AttributeChange.permissions(0750));
            volume.time.jump(Duration.ofMinutes(10));
            rename(volume, "/b/old", "/moved");
            volume.delete("/b");
            namespace.retention().hold(path("/b"), true, CALLER);
            volume.time.pass(Duration.ofDays(1));
            volume.engine().settings().set("versions", "20d", CALLER);
            Versioned.restore(volume, "/a", locked, "/restored");
        }
    }
}
