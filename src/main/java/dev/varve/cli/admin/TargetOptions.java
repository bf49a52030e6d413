package dev.varve.cli.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.cli.command.Arguments;
import dev.varve.cli.command.Input;
import dev.varve.cli.command.Syntax;
import dev.varve.cli.command.UsageException;
import dev.varve.folder.VolumeFolder;
import dev.varve.fuse.MountPoint;
import dev.varve.namespace.path.Name;
import dev.varve.replica.TargetAddress;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** The options that say how to reach another copy of a volume, which several commands share. */
final class TargetOptions {
    static final String FORMS = "A folder, ssh://[USER@]HOST[:PORT]/PATH or s3://BUCKET/PREFIX.";
    static final List<String> FOR_SSH = List.of("--rsh", "--remote-path");
    static final List<String> FOR_S3 = List.of("--endpoint", "--region");

    private TargetOptions() {}

    static Syntax describe(Syntax syntax) {
        return RemoteOptions.describeServer(
                syntax.option("--rsh", "COMMAND", "What to run in place of ssh, such as 'ssh -i KEY'.")
                        .option("--remote-path", "PROGRAM", "Varve on the other host (default: varve)."));
    }

    /** {@code key} is that of the option or parameter that names the target. */
    static TargetAddress read(Input input, String key) {
        if (!Arguments.isText(String.valueOf(input.text(key)))) {
            throw new UsageException(key + " must be valid UTF-8");
        }
        TargetAddress address = input.value(key, TargetAddress::parse);
        if (address instanceof TargetAddress.Ssh ssh) {
            TargetAddress.Ssh run = input.value("--rsh", ssh::withRsh, ssh);
            address = input.value("--remote-path", run::withProgram, run);
        } else {
            input.refuse(FOR_SSH, "needs a target that starts with ssh://");
        }
        if (address instanceof TargetAddress.S3) {
            return new TargetAddress.S3(RemoteOptions.address(input, key));
        }
        input.refuse(FOR_S3, "needs a target that starts with s3://");
        return address instanceof TargetAddress.Folder folder ? behindMount(folder) : address;
    }

    /** A mount point stands for the folder of the volume that is mounted there, as it does for VOLUME. */
    private static TargetAddress behindMount(TargetAddress.Folder given) {
        try {
            return new TargetAddress.Folder(
                    MountPoint.of(given.name().getBytes(UTF_8)).volume());
        } catch (IOException notMounted) {
            return given;
        }
    }

    /** Refuses a folder that is no place for another copy of this volume. */
    static void checkApart(TargetAddress address, Path volume) throws IOException {
        VolumeFolder.read(volume);
        address.checkApart(volume);
    }

    static String shown(String target) {
        return Name.display(target.getBytes(UTF_8));
    }
}
