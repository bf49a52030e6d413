package dev.varve.dedup.unpack;

import static dev.varve.volume.TestVolume.CALLER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.check.Checker;
import dev.varve.check.Finding;
import dev.varve.check.Scope;
import dev.varve.dedup.object.PlainObject;
import dev.varve.dedup.unpack.UnpackedObject.Lists;
import dev.varve.folder.ConfigKey;
import dev.varve.folder.VolumeConfig;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class RebuildCheckTest {
    @Test
    void aCheckOfPathsFindsIntactPartsThatDoNotGiveTheFile(@TempDir Path folder) throws IOException {
        try (TestVolume volume =
                new TestVolume(folder.resolve("v"), VolumeConfig.defaults().with(ConfigKey.UNPACK, true))) {
            volume.put("/good", Containers.gzip(Containers.prose(1, 9000)));
            UnpackedObject right = (UnpackedObject) volume.put("/bad", Containers.gzip(Containers.prose(2, 9000)));
            Lists old = right.lists();
            PlainObject text = (PlainObject)
                    volume.put("/text", Containers.prose(3, (int) old.text().length()));
            Lists lists = new Lists(text, old.corrections(), old.points(), old.rest());
            UnpackedObject wrong = new UnpackedObject(
                    right.number(),
                    right.fingerprint(),
                    right.length(),
                    0,
                    lists.seal(right.fingerprint(), right.length()),
                    lists,
                    false);
            volume.engine().store().locked(() -> {
                volume.engine().store().objects().replace(wrong);
                return true;
            });

            List<Finding> findings = new ArrayList<>();
            Scope all = new Scope.Paths(List.of(TestVolume.path("/")));
            Checker.run(volume.engine(), all, Checker.Mode.REPORT, CALLER, findings::add);
            assertThat(findings).extracting(Finding::path).containsExactly(TestVolume.path("/bad"));
            assertThat(findings.get(0).message()).contains("do not give its bytes");
        }
    }
}
