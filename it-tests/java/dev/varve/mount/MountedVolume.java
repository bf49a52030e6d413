package dev.varve.mount;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.check.Checker;
import dev.varve.check.Finding;
import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.namespace.inode.Caller;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * A new volume in a {@link Sandbox}, really mounted. Scripts find the volume's folder in {@code $V} and the mount point
 * in {@code $M}; they are {@code v} and {@code m} in the working folder. Keep it in an {@code @AutoClose} field.
 */
public final class MountedVolume implements AutoCloseable {
    private final Sandbox sandbox;
    private final String mountOptions;

    private MountedVolume(Sandbox sandbox, String mountOptions) {
        this.sandbox = sandbox;
        this.mountOptions = mountOptions;
    }

    public static MountedVolume create() throws IOException {
        return create("", "");
    }

    /** The options are words for the shell, for {@code varve init} and {@code varve mount}. */
    public static MountedVolume create(String initOptions, String mountOptions) throws IOException {
        return create("", initOptions, mountOptions);
    }

    /** Runs a script first, which may put {@code $V} on a file system of its own. */
    public static MountedVolume create(String setUp, String initOptions, String mountOptions) throws IOException {
        MountedVolume made = new MountedVolume(new Sandbox(), mountOptions);
        try {
            made.sandbox.export("V", made.volume().toString());
            made.sandbox.export("M", made.mountPoint().toString());
            made.sh(setUp + "\nmkdir m; varve init v " + initOptions);
            made.mount();
            return made;
        } catch (RuntimeException | Error e) {
            made.sandbox.close();
            throw e;
        }
    }

    public Sandbox sandbox() {
        return sandbox;
    }

    public Path volume() {
        return sandbox.folder().resolve("v");
    }

    public Path mountPoint() {
        return sandbox.folder().resolve("m");
    }

    /** Runs a script that must succeed, and returns its output. */
    public String sh(String script) {
        return sandbox.sh(script);
    }

    public Outcome run(String script) {
        return sandbox.run(script);
    }

    /** Mounts, which also clears a dead mount. */
    public void mount() {
        sh("varve mount v m " + mountOptions);
    }

    public void unmount() {
        sh("varve umount m");
    }

    /** Unmounts, and asserts that a full check of the volume finds nothing. */
    public void unmountAndCheck() throws IOException {
        unmount();
        List<Finding> findings = new ArrayList<>();
        try (Engine engine = Engine.open(volume(), EngineOptions.of(EngineOptions.Access.READ_ONLY))) {
            Checker.run(engine, Checker.Mode.REPORT, Caller.self(), findings::add);
        }
        assertThat(findings).isEmpty();
    }

    public void remount() {
        unmount();
        mount();
    }

    /** The mount's process. */
    public long pid() {
        return Long.parseLong(sh("cat v/mount.pid"));
    }

    /** Ends the mount's process with SIGKILL, and leaves the dead mount. */
    public void kill() {
        sh("pid=$(<v/mount.pid); kill -9 $pid; within 30 test ! -e /proc/$pid/cwd");
    }

    /** The mount's log; empty if there is none. */
    public String log() {
        return sh("[[ ! -e v/mount.log ]] || cat v/mount.log");
    }

    @Override
    public void close() throws IOException {
        sandbox.close();
    }
}
