package dev.varve.transfer;

import dev.varve.libc.ErrnoException;
import dev.varve.libc.HostEntry;
import dev.varve.libc.HostStat;
import dev.varve.libc.Libc;
import java.util.Arrays;

/** Tells whether one host path lies inside a folder, by inode, so that links and bind mounts make no difference. */
final class Nesting {
    private Nesting() {}

    static boolean isSame(HostStat one, HostStat other) {
        return one.dev() == other.dev() && one.ino() == other.ino();
    }

    /** False if the path cannot be resolved, as with a pipe's. */
    static boolean isWithin(byte[] path, HostStat folder) {
        try {
            byte[] real = Libc.realpath(path);
            for (int end = real.length; end >= 0; end--) {
                if ((end == real.length || real[end] == '/')
                        && isSame(
                                HostEntry.of(Arrays.copyOf(real, Math.max(1, end)))
                                        .stat(),
                                folder)) {
                    return true;
                }
            }
            return false;
        } catch (ErrnoException e) {
            return false;
        }
    }
}
