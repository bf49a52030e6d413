package dev.varve.nio;

import dev.varve.control.FileOperation;
import dev.varve.namespace.path.VolumePath;
import java.nio.file.LinkOption;
import java.nio.file.OpenOption;
import java.nio.file.StandardOpenOption;
import java.util.Set;

/** What a set of open options asks for, with the defaults and refusals of the JDK's own file system. */
record OpenMode(Set<? extends OpenOption> options) {
    OpenMode {
        options = Set.copyOf(options);
        for (OpenOption option : options) {
            if (!(option instanceof StandardOpenOption) && option != LinkOption.NOFOLLOW_LINKS) {
                throw new UnsupportedOperationException(option + " is not supported");
            }
        }
        if (options.contains(StandardOpenOption.APPEND)
                && (options.contains(StandardOpenOption.READ)
                        || options.contains(StandardOpenOption.TRUNCATE_EXISTING))) {
            throw new IllegalArgumentException("APPEND goes with neither READ nor TRUNCATE_EXISTING");
        }
    }

    boolean has(OpenOption option) {
        return options.contains(option);
    }

    boolean writes() {
        return has(StandardOpenOption.WRITE) || has(StandardOpenOption.APPEND);
    }

    boolean reads() {
        return has(StandardOpenOption.READ) || !writes();
    }

    boolean isExclusive() {
        return writes() && has(StandardOpenOption.CREATE_NEW);
    }

    boolean follows() {
        return !isExclusive() && !has(LinkOption.NOFOLLOW_LINKS) && !has(StandardOpenOption.DELETE_ON_CLOSE);
    }

    boolean forcesEachWrite() {
        return has(StandardOpenOption.SYNC) || has(StandardOpenOption.DSYNC);
    }

    FileOperation.OpenToWrite toWrite(VolumePath path, int permissions) {
        return new FileOperation.OpenToWrite(
                path,
                has(StandardOpenOption.CREATE),
                isExclusive(),
                has(StandardOpenOption.TRUNCATE_EXISTING),
                permissions);
    }
}
