package dev.varve.format;

import static dev.varve.dedup.unpack.Containers.gzip;
import static dev.varve.dedup.unpack.Containers.prose;
import static dev.varve.volume.TestVolume.CALLER;

import dev.varve.dedup.unpack.Containers;
import dev.varve.deflate.OddStream;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/** Fills the sample with unpacked objects. It pins the predictor, so it has streams of every style, from real encoders. */
final class SampleUnpacked {
    private static final List<String> ENCODERS = List.of(
            "gzip -1",
            "gzip -4",
            "gzip -9",
            "pigz -1 -b 32",
            "pigz -H",
            "libdeflate-gzip -1",
            "libdeflate-gzip -6",
            "pigz -11");

    private SampleUnpacked() {}

    static void fill(Path folder) throws IOException {
        Path making = folder.resolveSibling("open");
        byte[] text = prose(1, 70_000);
        byte[] brief = Arrays.copyOf(text, 9000);
        try (TestVolume volume = new TestVolume(making)) {
            volume.engine().settings().set("unpack", "on", CALLER);
            Path source = Files.write(folder.resolveSibling("text"), text);
            for (String encoder : ENCODERS) {
                Process process = new ProcessBuilder((encoder + " -c").split(" ", -1))
                        .redirectInput(source.toFile())
                        .start();
                volume.put("/" + encoder, process.getInputStream().readAllBytes());
            }
            volume.put(
                    "/tar",
                    Containers.tar(
                            Containers.zip(brief, prose(2, 500)),
                            Containers.pdf(brief),
                            Containers.dump(text),
                            gzip(brief, 0)));
            OddStream odd = new OddStream(5, 30_000, 5000);
            volume.put("/odd", Containers.gzipAround(odd.packed(), odd.text()));

            // One block that needs two spans, and verbatim stretches on either side.
            byte[] endless = Containers.join(Collections.nCopies(200, brief).toArray(byte[][]::new));
            byte[] file = Containers.tar(new byte[1_500_000], gzip(endless), new byte[2_500_000], gzip(brief));
            volume.put("/spans", file);

            try (OpenFile draft = volume.create("/synced")) {
                TestVolume.write(draft, 0, Arrays.copyOf(file, file.length - 2000));
                draft.sync();
                TestVolume.copyFolder(making, folder);
            }
        }
    }
}
