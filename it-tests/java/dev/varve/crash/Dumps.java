package dev.varve.crash;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException;
import dev.varve.volume.FileInfo;
import dev.varve.volume.TestVolume;
import dev.varve.volume.Volume;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.time.LocalDate;
import java.util.List;
import java.util.NavigableMap;
import java.util.concurrent.ConcurrentSkipListMap;

/** A nightly job: it imports a gzipped dump, keeps the last two, and purges the others unless they have locked. */
final class Dumps {
    private final Host host;
    private final NavigableMap<String, String> prints = new ConcurrentSkipListMap<>();
    private volatile String acknowledged = "";

    Dumps(Host host) {
        this.host = host;
    }

    /** Every third dump is unlike those before it, which gives gc dead bases. */
    void store() throws IOException {
        int night = prints.size();
        String path = "/dumps/" + LocalDate.ofEpochDay(night) + ".gz";
        byte[] dump = Document.encode(path, TestVolume.edited(night, TestVolume.text(-night / 3, 150_000), 9000));
        Files.write(host.box.folder().resolve("dump"), dump);
        prints.put(path, Document.print(dump));
        host.attempt("import ./disk/v ./dump " + path);
        acknowledged = path;
    }

    void prune(Volume volume) throws IOException {
        host.attempt("prune ./disk/v /dumps --keep-last 2");
        try {
            volume.history().purge("/dumps");
        } catch (VarveException e) {
            if (e.reason() != VarveException.Reason.REFUSED) {
                throw e;
            }
        }
    }

    /** The path of the newest dump that was acknowledged. */
    String newest() {
        return acknowledged;
    }

    /** Every dump that is there is whole, and the newest is no older than this one. */
    void assertIn(Volume volume, String atLeast) throws IOException {
        List<String> paths = volume.list("/dumps").map(FileInfo::path).toList();
        assertThat(paths).anyMatch(path -> path.compareTo(atLeast) >= 0);
        for (String path : paths) {
            try (InputStream in = volume.newInputStream(path)) {
                assertThat(Document.print(in.readAllBytes())).as(path).isEqualTo(prints.get(path));
            }
        }
    }
}
