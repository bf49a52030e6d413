package dev.varve.cli.mount;

import dev.varve.VarveException;
import dev.varve.cli.command.Command;
import dev.varve.cli.command.Console;
import dev.varve.cli.command.Exit;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Syntax;
import dev.varve.folder.VolumeFolder;
import dev.varve.fuse.MountPoint;
import dev.varve.fuse.MountRecord;
import dev.varve.libc.HostPaths;
import dev.varve.mirror.BucketMirror;
import java.io.IOException;
import java.nio.file.Path;

public final class UmountCommand implements Command {
    @Override
    public void describe(Syntax syntax) {
        syntax.parameter("DIR", "The folder on which a volume is mounted.")
                // For umount.varve: to umount(8), a mount that lives on elsewhere is no failure.
                .hiddenFlag("--helper")
                .notes("It returns when everything is durable and the mount's process is gone.");
    }

    @Override
    public void run(Input input, Console console) throws IOException {
        MountPoint point = MountPoint.of(input.bytes("DIR"));
        Path volume = volumeAt(point);
        if (point.isDead()) {
            point.unmount(true);
            if (BucketMirror.isSetUp(volume)) {
                throw new IOException(point
                        + " is cleared, but its process had died before uploading everything; run `varve remote sync`");
            }
            console.warn("the process behind " + point + " had died; its mount is cleared");
            return;
        }
        String shown = VolumeFolder.shown(volume);
        try (MountRecord.Observer process = MountRecord.observe(volume)) {
            point.unmount(false);
            if (process != null && !process.awaitExit()) {
                console.warn(point + " is unmounted, but a bind mount or a container still has " + shown
                        + " mounted; its process ends when that does");
                if (!input.flag("--helper")) {
                    console.fail(Exit.FAILED);
                }
            } else if (process != null && !process.isDurable()) {
                throw new IOException(point + " is unmounted, but its last changes may not be stored; see " + shown
                        + "/" + MountLog.NAME);
            }
        }
    }

    private static Path volumeAt(MountPoint point) throws IOException {
        try {
            return point.volume();
        } catch (VarveException notMounted) {
            try {
                VolumeFolder.read(HostPaths.toPath(point.bytes()));
            } catch (IOException notAVolume) {
                throw notMounted;
            }
            throw new IOException(point + " is a volume's folder; give the folder on which it is mounted", notMounted);
        }
    }
}
