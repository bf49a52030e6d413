package dev.varve.cli.mount;

import dev.varve.VarveException;
import dev.varve.cli.command.Arguments;
import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Syntax;
import dev.varve.control.ControlServer;
import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.engine.IdleSealer;
import dev.varve.fuse.Mount;
import dev.varve.fuse.MountOptions;
import dev.varve.fuse.MountPoint;
import dev.varve.fuse.MountRecord;
import dev.varve.gc.AutoCollector;
import dev.varve.keys.AmbientKeys;
import dev.varve.keys.KeySource;
import dev.varve.keys.Secret;
import dev.varve.libc.HostPaths;
import dev.varve.storage.Failures;
import dev.varve.storage.Tasks;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

public final class MountCommand implements Command {
    private static final Pattern KEY_FILE = Pattern.compile("(?:^|,)key-?file=(?:\"([^\"]*)\"|([^,]*))");

    @Override
    public void describe(Syntax syntax) {
        syntax.volume()
                .parameter("DIR", "An empty folder to mount it on.")
                .flag("-f --foreground", "Stay until it is unmounted, and log to standard error too.")
                .flag("--read-only", "Refuse every change, by commands too.")
                .repeatedOption(
                        "-o",
                        "OPTIONS",
                        "Mount options, separated by commas, such as allow_other,noexec. keyfile=FILE names the key of an encrypted volume.")
                .hiddenFlag(MountDaemon.FLAG)
                // For mount.varve: mount(8)'s -s and -f.
                .hiddenFlag("--sloppy")
                .hiddenFlag("--fake")
                .notes("Refusals and failures are logged in VOLUME/" + MountLog.NAME
                        + ", which `varve log VOLUME --mount` shows. `varve umount DIR` unmounts.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        String chosen = String.join(",", input.all("-o")) + (input.flag("--read-only") ? ",ro" : "");
        Matcher named = KEY_FILE.matcher(chosen);
        String keyFile = null;
        while (named.find()) {
            keyFile = Objects.requireNonNullElse(named.group(1), named.group(2));
        }
        chosen = named.replaceAll("");
        if (input.flag("--sloppy")) {
            chosen = MountOptions.split(chosen).stream()
                    .filter(MountCommand::isOption)
                    .collect(Collectors.joining(","));
        }
        MountOptions options = Input.parse("-o", chosen, MountOptions::parse);
        byte[] dir = input.bytes("DIR");
        Path volume = input.existingVolume().toRealPath();
        MountPoint point = MountPoint.of(dir);
        if (input.flag("--fake")) {
            return;
        }
        boolean daemon = input.flag(MountDaemon.FLAG);
        KeySource keys = daemon
                ? MountDaemon.keys(console)
                : keyFile == null
                        ? AmbientKeys.usual()
                        : KeySource.of(Secret.ofKeyFile(HostPaths.toPath(Arguments.bytes(keyFile))));
        if (!daemon && !input.flag("--foreground")) {
            MountDaemon.launch(volume, point, chosen, keys, console);
            return;
        }
        MountLog.install(volume);
        point.prepare(volume);
        Mount.checkHost(options);
        MountRecord.awaitVacant(volume);
        holdJars();
        try (Termination termination = new Termination()) {
            serve(volume, point, options, keys, daemon, termination, console);
            termination.succeed();
        }
    }

    private static boolean isOption(String text) {
        try {
            MountOptions.parse(text);
            return true;
        } catch (VarveException e) {
            return false;
        }
    }

    /**
     * Looking up a missing resource opens every jar, and Java keeps them open. So a mount goes on loading its own
     * release's classes after an upgrade has replaced the files.
     */
    private static void holdJars() {
        Tasks.daemon("varve-jars", () -> ClassLoader.getSystemResource("dev/varve/absent"))
                .start();
    }

    private static void serve(
            Path volume,
            MountPoint point,
            MountOptions options,
            KeySource keys,
            boolean daemon,
            Termination termination,
            Console console)
            throws IOException {
        EngineOptions.Access access =
                options.isReadOnly() ? EngineOptions.Access.READ_ONLY : EngineOptions.Access.READ_WRITE;
        MountRecord.Owner record = null;
        boolean mounted = false;
        try (Engine engine = Engine.open(volume, EngineOptions.of(access).with(keys))) {
            MountLog.sealWith(engine.disk().envelopes().encryption());
            record = MountRecord.claim(volume);
            try (ControlServer server = ControlServer.start(engine);
                    Closeable collector = AutoCollector.start(engine);
                    Closeable sealer = IdleSealer.start(engine);
                    Mount mount = Mount.start(engine, point, options)) {
                mounted = true;
                if (daemon) {
                    MountDaemon.detach(console);
                }
                mount.await(termination.requested());
                engine.endMaintenance();
                if (record != null) {
                    record.markUnmounted();
                }
            }
        } catch (IOException | RuntimeException | Error e) {
            if (mounted) {
                MountLog.noteFailure(volume, "the mount did not end cleanly: " + Failures.describe(e));
            }
            throw e;
        }
        if (record != null) {
            record.markDurable();
        }
    }
}
