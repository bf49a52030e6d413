package dev.varve.estimate;

import dev.varve.libc.HostPaths;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/** A folder of test files, and the problems reported about it. */
final class TestSources implements Observer {
    final Path folder;
    final Path scratch;
    final List<String> problems = Collections.synchronizedList(new ArrayList<>());

    TestSources(Path parent) throws IOException {
        this.folder = Files.createDirectories(parent.resolve("source"));
        this.scratch = Files.createDirectories(parent.resolve("scratch"));
    }

    static byte[] join(byte[]... parts) {
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        for (byte[] part : parts) {
            out.writeBytes(part);
        }
        return out.toByteArray();
    }

    static Settings settings(Method method, int level) {
        return new Settings(method, 1, level, Accuracy.DEFAULT, 1);
    }

    Path put(String name, byte[]... parts) throws IOException {
        Path file = folder.resolve(name);
        Files.createDirectories(file.getParent());
        return Files.write(file, join(parts));
    }

    /** A file of holes, with {@code data} at each of the offsets. */
    Path sparse(String name, long size, byte[] data, long... offsets) throws IOException {
        Path path = folder.resolve(name);
        try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "rw")) {
            file.setLength(size);
            for (long offset : offsets) {
                file.seek(offset);
                file.write(data);
            }
        }
        return path;
    }

    Sources all() {
        return of(folder);
    }

    Sources of(Path... paths) {
        return new Sources(Arrays.stream(paths).map(HostPaths::toBytes).toList(), Scratch.in(scratch), this);
    }

    /** With so little memory that every table and sorter goes to disk. */
    Sources cramped() {
        return new Sources(List.of(HostPaths.toBytes(folder)), new Scratch(scratch, 256), this);
    }

    @Override
    public void problem(String message) {
        problems.add(message);
    }

    @Override
    public void progress(String phase, long done, long total) {}
}
