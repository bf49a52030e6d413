package dev.varve.replica;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.commit.Mends;
import dev.varve.journal.JournalFile;
import dev.varve.mirror.ReplicaState;
import dev.varve.namespace.path.Name;
import dev.varve.pack.Packs;
import dev.varve.parity.ParityFiles;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The names of the files that replication moves. A target accepts no others, whoever asks. */
final class FileNames {
    static final List<String> FOLDERS = List.of("packs", ParityFiles.FOLDER, "journal");

    private FileNames() {}

    static boolean isValid(String name) {
        return packOf(name) >= 0 || JournalFile.named(name) != null;
    }

    static String checked(String name) throws VarveException {
        if (!isValid(name)) {
            throw new VarveException(Reason.INVALID, Name.quote(name) + " is no file of a volume");
        }
        return name;
    }

    /** The pack that a file is, or is the parity of; -1 for any other. */
    static long packOf(String name) {
        return Math.max(Packs.id(name), ParityFiles.packOf(name));
    }

    /** Whether a file came after a state, so that it can only be from an update that was not finished. */
    static boolean isAfter(String name, @Nullable ReplicaState state) {
        JournalFile pair = JournalFile.named(name);
        if (pair != null) {
            return state == null || pair.isAfter(state.head().newest());
        }
        return packOf(name) > (state == null ? -1 : state.lastPack()) && packOf(name) < Mends.BASE;
    }
}
