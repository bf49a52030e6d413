package dev.varve.mirror;

import dev.varve.commit.Committer;
import dev.varve.commit.JournalFollower;
import dev.varve.commit.PackCatalog;
import dev.varve.folder.Disk;
import dev.varve.index.Index;
import dev.varve.namespace.rules.VolumeClock;
import dev.varve.parity.Parity;

/** The parts of an open volume that its mirror works with. */
public record LocalVolume(
        Disk disk,
        Index index,
        PackCatalog packs,
        Committer committer,
        JournalFollower follower,
        Parity parity,
        VolumeClock clock,
        boolean readOnly) {}
