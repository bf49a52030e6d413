package dev.varve.cli;

import dev.varve.mount.Outcome;
import java.nio.file.Path;

/** Runs commands without starting a JVM for each. On a mounted volume, the mount still does their work. */
public final class InProcess {
    private InProcess() {}

    /** The words of the line are separated by spaces, and those that start with {@code ./} are in the folder. */
    public static Outcome varve(Path folder, String line) {
        dev.varve.cli.Outcome ended = new Workbench(folder).varve(line.split(" "));
        return new Outcome("varve " + line, ended.code(), ended.out(), ended.err());
    }
}
