package dev.varve.folder;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.index.Delta;
import dev.varve.index.Row;
import dev.varve.index.Setting;
import dev.varve.index.Table;
import dev.varve.journal.JournalFile;
import dev.varve.journal.JournalReader;
import dev.varve.journal.JournalRecord;
import dev.varve.keys.KeySource;
import dev.varve.keys.Keyring;
import dev.varve.storage.Compressor;
import dev.varve.storage.Envelopes;
import dev.varve.storage.Storage;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.UUID;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Writes a lost or damaged configuration file again from the copy in the journal. */
public final class ConfigRestorer {
    private ConfigRestorer() {}

    public static void restoreIfUnusable(Path folder, Function<Path, Storage> storages, KeySource keys)
            throws IOException {
        VolumeConfig inFile = null;
        try {
            inFile = VolumeFolder.read(folder);
        } catch (VarveException e) {
            if (e.reason() != Reason.INVALID) {
                throw e;
            }
        }
        try (VolumeLock lock = new VolumeLock(folder)) {
            Storage storage = storages.apply(lock.folder());
            UUID id = VolumeFolder.idInJournal(storage);
            boolean usable = inFile != null
                    && inFile.id().equals(id)
                    && inFile.has(Feature.ENCRYPT) == KeyCopies.areIn(storage, inFile.id());
            byte[] recorded = id == null || usable ? null : newestConfig(folder, storage, id, keys);
            if (recorded != null) {
                VolumeFolder.write(folder, recorded);
                LoggerFactory.getLogger(ConfigRestorer.class)
                        .warn("restored {}/config from the journal", VolumeFolder.shown(folder));
            }
        }
    }

    /** Null if there is none. One that a later release wrote is refused, so that no file is made of it. */
    static byte @Nullable [] newestConfig(Path folder, Storage storage, UUID id, KeySource keys) throws IOException {
        List<JournalFile> files = JournalFile.list(storage);
        Keyring keyring = KeyCopies.areIn(storage, id) ? KeyCopies.open(folder, storage, id, files, keys) : null;
        byte[] config = null;
        JournalReader journal = new JournalReader(new Envelopes(storage, id, keyring), files, 0);
        try (Compressor compressor = new Compressor(Compressor.NONE)) {
            for (JournalRecord next = journal.next(); next != null; next = journal.next()) {
                for (Row row : Delta.decode(next.content(compressor)).puts(Table.SETTING)) {
                    config = Arrays.equals(row.key(), Setting.CONFIG.key()) ? row.value() : config;
                }
            }
        }
        if (config != null) {
            VolumeConfig.recorded(config);
        }
        return config;
    }
}
