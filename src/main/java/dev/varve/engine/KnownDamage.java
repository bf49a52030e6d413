package dev.varve.engine;

import dev.varve.index.Table;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * Whether anything points to damaged content in a volume. While nothing does, content can be shared without a look at
 * its frames. What a check or a read has found outlasts its process as an empty file of no value.
 */
public final class KnownDamage {
    private static final String NAME = "damage-seen";

    private KnownDamage() {}

    public static boolean exists(Engine engine) throws IOException {
        if (engine.store().segments().hasSeenDamage()
                || Files.exists(engine.folder().resolve(NAME))
                || engine.loss() != null
                || !engine.index().scan(Table.WITHDRAWN.prefix(), null, 1).isEmpty()
                || engine.verifications().summary().damagedPacks() > 0) {
            return true;
        }
        boolean[] missing = {false};
        if (engine.mirror() == null) {
            engine.packs().forEach(pack -> missing[0] |= engine.packs().files().size(pack.id()) < 0);
        }
        return missing[0];
    }

    /** Notes the damage that reads and writes have met, before the store forgets it. */
    public static void keepSeen(Engine engine) {
        if (engine.store().segments().hasSeenDamage()) {
            note(engine, true);
        }
    }

    /** Notes that damage was found, or that a check of everything has found none. It never fails. */
    public static void note(Engine engine, boolean found) {
        Path file = engine.folder().resolve(NAME);
        try {
            if (!found) {
                Files.deleteIfExists(file);
            } else if (!Files.exists(file)) {
                Files.createFile(file);
            }
        } catch (IOException ignored) {
            // Nothing can be imported into a folder that cannot be written.
        }
    }
}
