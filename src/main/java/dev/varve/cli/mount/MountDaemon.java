package dev.varve.cli.mount;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Exit;
import dev.varve.folder.Feature;
import dev.varve.folder.VolumeFolder;
import dev.varve.fuse.MountPoint;
import dev.varve.fuse.Subprocess;
import dev.varve.keys.KeySource;
import dev.varve.keys.Secret;
import dev.varve.libc.HostEntry;
import dev.varve.libc.HostFile;
import dev.varve.libc.HostPaths;
import dev.varve.libc.Libc;
import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** Starts a mount in a process of its own, which reports on a pipe until it has mounted or failed. */
final class MountDaemon {
    static final String FLAG = "--daemon";

    private static final String READY = "mounted";
    private static final String PREFIX = "varve: ";

    private MountDaemon() {}

    /** Returns once the volume is mounted, or the daemon has said why not. */
    static void launch(Path volume, MountPoint point, String options, KeySource keys, Console console)
            throws IOException {
        byte[] secret = {};
        if (VolumeFolder.read(volume).has(Feature.ENCRYPT)) {
            secret = keys.secret(KeySource.Purpose.OPEN, VolumeFolder.shown(volume))
                    .reveal();
        } else {
            keys.notEncrypted(VolumeFolder.shown(volume));
        }
        Process daemon = new Subprocess(launcher())
                .add("mount")
                .add(FLAG)
                .add("-o=" + options + ",")
                .add(HostPaths.toBytes(volume))
                .add(point.bytes())
                .start(secret);
        List<String> said = new ArrayList<>();
        try (BufferedReader output = new BufferedReader(new InputStreamReader(daemon.getInputStream(), UTF_8))) {
            for (String line = output.readLine(); line != null; line = output.readLine()) {
                if (line.equals(READY)) {
                    said.forEach(console::warn);
                    return;
                }
                said.add(line.startsWith(PREFIX) ? line.substring(PREFIX.length()) : line);
            }
        }
        int status = daemon.onExit().join().exitValue();
        console.warn(said.isEmpty() ? "the mount's process ended with status " + status : String.join("; ", said));
        console.fail(status == Exit.USAGE || status == Exit.DAMAGE ? status : Exit.FAILED);
    }

    /** For the daemon, which has no terminal: the key that was handed to it. */
    static KeySource keys(Console console) throws IOException {
        byte[] secret = new BufferedInputStream(console.in()).readAllBytes();
        return secret.length == 0 ? KeySource.NONE : KeySource.of(Secret.ofKeyBytes(secret, "the key"));
    }

    /** For the daemon, once mounted: leaves the caller's session, tells it, and lets go of the pipe. */
    static void detach(Console console) throws IOException {
        Libc.setsid();
        console.println(READY);
        console.flush();
        try (HostFile nowhere = HostEntry.of(Path.of("/dev/null")).open(Libc.O_RDWR)) {
            Libc.dup2(nowhere, 0);
            Libc.dup2(nowhere, 1);
            Libc.dup2(nowhere, 2);
        }
    }

    private static String launcher() throws VarveException {
        String launcher = System.getProperty("varve.launcher");
        if (launcher == null) {
            throw new VarveException(
                    Reason.INVALID, "only bin/varve can start a mount in the background; add --foreground");
        }
        return launcher;
    }
}
