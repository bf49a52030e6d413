package dev.varve.fuse;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.engine.Engine;
import dev.varve.libc.ErrnoException;
import dev.varve.libc.HostEntry;
import dev.varve.libc.HostFile;
import dev.varve.libc.Libc;
import java.io.Closeable;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * An open volume, mounted. Closing it leaves the engine open. The native side is never taken down, so a process has
 * one mount and ends after it.
 */
public final class Mount implements Closeable {
    /** How long requests that were under way when the mount was told to end are still served. */
    private static final long DRAIN_MILLIS = 1000;

    private final Engine engine;
    private final MountPoint point;
    private final Callbacks callbacks;
    private final Session session;

    private Mount(Engine engine, MountPoint point, Callbacks callbacks, Session session) {
        this.engine = engine;
        this.point = point;
        this.callbacks = callbacks;
        this.session = session;
    }

    /** Refuses, in one line, what libfuse or fusermount would complain of in their own words. */
    public static void checkHost(MountOptions options) throws IOException {
        if (!Charset.defaultCharset().equals(StandardCharsets.ISO_8859_1)) {
            throw new VarveException(
                    Reason.INVALID, "a mount needs -Dfile.encoding=ISO-8859-1, or file names would lose bytes");
        }
        try (HostFile device = HostEntry.of(Path.of("/dev/fuse")).open(Libc.O_RDWR)) {
            Path settings = Path.of("/etc/fuse.conf");
            boolean allowed = Libc.geteuid() == 0
                    || (Files.exists(settings)
                            && (!Files.isReadable(settings)
                                    || allowsOthers(Files.readString(settings, StandardCharsets.ISO_8859_1))));
            if (options.admitsOthers() && !allowed) {
                throw new VarveException(
                        Reason.REFUSED, "to let others use the mount, root must put user_allow_other in " + settings);
            }
        } catch (ErrnoException e) {
            throw new VarveException(
                    Reason.REFUSED,
                    "cannot open /dev/fuse: " + e.getMessage() + "; it needs the fuse module and mode 666",
                    e);
        }
    }

    /** Reads {@code fuse.conf} as fusermount does: the word must stand alone, but for a comment. */
    static boolean allowsOthers(String settings) {
        return settings.lines().anyMatch(line -> line.matches("\\s*user_allow_other\\s*(#.*)?"));
    }

    /** Mounts on a {@link MountPoint#prepare prepared} mount point. It can be used at once. */
    public static Mount start(Engine engine, MountPoint point, MountOptions options) throws IOException {
        FuseLibrary library;
        try {
            library = new FuseLibrary();
        } catch (UnsatisfiedLinkError e) {
            throw new VarveException(
                    Reason.NOT_FOUND, "libfuse 2.9 is needed; on Debian or Ubuntu, install libfuse2 or libfuse2t64", e);
        }
        FileHandles handles = FileHandles.take(engine);
        long arguments = library.arguments(options.encode(engine.folder()));
        int device = library.mount(point.bytes(), arguments);
        if (device < 0) {
            handles.putBack(engine);
            throw new VarveException(Reason.REFUSED, "cannot mount on " + point);
        }
        try {
            Replies replies = new Replies(library.writer(device), options, handles);
            Callbacks callbacks = new Callbacks(engine, options, handles, replies);
            Session session = new Session(library, device, arguments, callbacks, replies, engine.memory());
            session.start();
            surveyLocks(engine);
            return new Mount(engine, point, callbacks, session);
        } catch (IOException | RuntimeException | Error e) {
            point.unmount(true);
            throw e;
        }
    }

    /** The kernel locks the folders of a rename until it returns, so what a rename needs to know is found out early. */
    private static void surveyLocks(Engine engine) {
        Thread thread = new Thread(
                () -> {
                    try {
                        engine.namespace().surveyLocks();
                    } catch (IOException e) {
                        // The volume has been closed, or it is damaged. A rename will look for itself, and report that.
                    }
                },
                "varve-survey");
        thread.setDaemon(true);
        thread.start();
    }

    /** Waits until it has been unmounted, or {@code stop} completes. */
    public void await(CompletableFuture<?> stop) {
        CompletableFuture.anyOf(session.ended(), stop).join();
    }

    /** Unmounts if that is still to do, even if it is busy. Files that are open for writing stay drafts. */
    @Override
    public void close() throws IOException {
        // umount -f on a busy mount ends the session as an unmount does, but leaves the mount and its open files.
        boolean severed = session.isDisconnected();
        try {
            if (point.shows(engine.folder())) {
                detach();
            } else {
                severed = false;
            }
        } finally {
            session.stop();
            callbacks.finish(session.isDisconnected() && !severed);
            callbacks.handles().putBack(engine);
        }
    }

    private void detach() throws IOException {
        try {
            point.unmount(true);
        } catch (VarveException e) {
            // Someone else may have unmounted it this instant.
            if (point.shows(engine.folder())) {
                throw e;
            }
        }
        session.ended()
                .copy()
                .completeOnTimeout(0, DRAIN_MILLIS, TimeUnit.MILLISECONDS)
                .join();
    }
}
