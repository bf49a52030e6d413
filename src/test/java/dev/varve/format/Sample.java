package dev.varve.format;

import dev.varve.engine.EngineOptions;
import dev.varve.storage.Bucket;
import dev.varve.storage.BucketAddress;
import dev.varve.storage.LocalStorage;
import dev.varve.storage.s3.S3Server;
import dev.varve.volume.FakeTime;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;

/**
 * A volume that a release wrote: {@code NAME.zip} is its folder, and {@code NAME.manifest} what must be read from it.
 * One with a remote has its bucket's objects under {@link #OBJECTS}.
 */
public record Sample(String name) {
    public static final Path FOLDER = Path.of(System.getProperty("varve.home"), "src/test/resources/format1");
    static final String OBJECTS = "objects";

    public static List<Sample> all() throws IOException {
        try (Stream<Path> files = Files.list(FOLDER)) {
            return files.map(file -> file.getFileName().toString())
                    .filter(file -> file.endsWith(".zip"))
                    .sorted()
                    .map(file -> new Sample(file.replace(".zip", "")))
                    .toList();
        }
    }

    /** The clocks under which a manifest holds: the host has restarted, two days after the sample was begun. */
    static FakeTime readingTime() {
        FakeTime time = new FakeTime();
        time.reboot(Duration.ofDays(2));
        return time;
    }

    static EngineOptions options(FakeTime time) {
        return new EngineOptions(
                EngineOptions.Access.READ_WRITE, 256 << 20, false, time, LocalStorage::new, TestVolume.KEYS);
    }

    public Path archive() {
        return FOLDER.resolve(name + ".zip");
    }

    public Path manifest() {
        return FOLDER.resolve(name + ".manifest");
    }

    /** Makes a copy of the volume in a new folder, with a bucket of its own if it has one. */
    public Path copyTo(Path folder) throws IOException {
        try (ZipInputStream in = new ZipInputStream(Files.newInputStream(archive()))) {
            for (ZipEntry entry = in.getNextEntry(); entry != null; entry = in.getNextEntry()) {
                Path file = folder.resolve(entry.getName());
                Files.createDirectories(file.getParent());
                Files.copy(in, file);
            }
        }
        if (Files.exists(folder.resolve(OBJECTS))) {
            BucketAddress address = upload(folder.resolve(OBJECTS));
            pointAt(folder, address);
        }
        return folder;
    }

    /** Puts the files of a folder into a new bucket. */
    static BucketAddress upload(Path objects) throws IOException {
        BucketAddress address = S3Server.newAddress(S3Server.PORT);
        try (Bucket bucket = S3Server.direct(address)) {
            for (String object : Checksums.of(objects).keySet()) {
                bucket.put(object, Files.readAllBytes(objects.resolve(object)));
            }
        }
        return address;
    }

    /** Keeps a bucket's objects in the folder of a sample, which then names no real server. */
    static void download(BucketAddress address, Path folder) throws IOException {
        try (Bucket bucket = S3Server.direct(address)) {
            for (Bucket.Item item : bucket.list("")) {
                Path copy = folder.resolve(OBJECTS).resolve(item.name());
                Files.createDirectories(copy.getParent());
                Files.write(copy, bucket.read(item.name(), 0, (int) item.size()));
            }
        }
        pointAt(folder, S3Server.at("s3://sample/volume", 1));
    }

    private static void pointAt(Path folder, BucketAddress address) throws IOException {
        Path settings = folder.resolve("remote");
        Files.writeString(
                settings,
                Files.readString(settings)
                        .replaceFirst("url = .*", "url = " + address.url())
                        .replaceFirst("endpoint = .*", "endpoint = " + address.endpoint()));
    }

    @Override
    public String toString() {
        return name;
    }
}
