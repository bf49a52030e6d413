package dev.varve.namespace.inode;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;

/** Who asks for a change: the owner of what it creates, and the name in the audit log. Both ids are unsigned. */
public record Caller(int uid, int gid) {
    /** The user that this process runs as. */
    public static Caller self() {
        try {
            // Everything in /proc/self belongs to the process's effective ids.
            Map<String, Object> ids = Files.readAttributes(Path.of("/proc/self"), "unix:uid,gid");
            return new Caller((Integer) requireNonNull(ids.get("uid")), (Integer) requireNonNull(ids.get("gid")));
        } catch (IOException e) {
            throw new UncheckedIOException("Varve needs Linux with /proc mounted", e);
        }
    }
}
