package dev.varve.check;

import dev.varve.namespace.path.VolumePath;
import java.util.List;

/** What a check covers. */
public sealed interface Scope {
    /** The whole volume: journal, index, names, audit log, packs and files. */
    record Everything() implements Scope {}

    /** The packs that were verified longest ago, as many as the time allows. */
    record OldestPacks(long millis) implements Scope {}

    /** The content of these files, and of all files beneath these folders. */
    record Paths(List<VolumePath> paths) implements Scope {}
}
