package dev.varve.dataset;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.libc.Errno;
import dev.varve.libc.ErrnoException;
import dev.varve.libc.HostEntry;
import dev.varve.libc.HostFile;
import dev.varve.libc.Libc;
import dev.varve.namespace.path.Name;
import dev.varve.storage.Unfinished;
import java.io.IOException;

/** Writes a tree as files in a host folder. */
public final class FolderWriter {
    private static final int FILE_MODE = 0666;
    private static final int FOLDER_MODE = 0777;

    private FolderWriter() {}

    /** The folder must be new or empty; nothing is overwritten. */
    public static void write(ChunkTree tree, Filler filler, byte[] target) throws IOException {
        String path = "";
        try (HostFile root = openEmpty(target)) {
            for (String folder : tree.folders()) {
                path = folder;
                root.entry(TreeFile.bytes(path)).mkdir(FOLDER_MODE);
            }
            for (TreeFile file : tree.files()) {
                path = file.path();
                HostEntry entry = root.entry(TreeFile.bytes(path));
                Unfinished unfinished = new Unfinished(entry::unlink);
                try (HostFile out = unfinished.begin(
                                () -> entry.open(Libc.O_WRONLY | Libc.O_CREAT | Libc.O_EXCL, FILE_MODE));
                        unfinished) {
                    filler.write(file.chunks(), out::write);
                    out.setTimes(null, Timeline.of(file.changed()));
                    unfinished.finish();
                }
            }
        } catch (ErrnoException e) {
            String inside = path.isEmpty() ? "" : "/" + Name.display(TreeFile.bytes(path));
            throw new IOException(Name.display(target) + inside + ": " + e.getMessage(), e);
        }
    }

    private static HostFile openEmpty(byte[] target) throws IOException {
        HostEntry entry = HostEntry.of(target);
        try {
            entry.mkdir(FOLDER_MODE);
        } catch (ErrnoException e) {
            if (e.errno() != Errno.EEXIST) {
                throw e;
            }
            try (HostFile folder = entry.open(Libc.O_RDONLY | Libc.O_DIRECTORY)) {
                if (folder.list().next() != null) {
                    throw new VarveException(
                            Reason.NOT_EMPTY, Name.display(target) + " is not empty; name a new or empty folder");
                }
            }
        }
        return entry.open(Libc.O_RDONLY | Libc.O_DIRECTORY);
    }
}
