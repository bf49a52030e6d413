package dev.varve.replica;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.storage.Storage;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** A target's files, for reading only. Any thread may use it. */
final class TargetStorage implements Storage {
    private final Target target;
    private final NavigableMap<String, Long> files;
    private final Storage local;
    private final Set<String> equalHere = ConcurrentHashMap.newKeySet();

    TargetStorage(Target target, NavigableMap<String, Long> files, Storage local) {
        this.target = target;
        this.files = files;
        this.local = local;
    }

    /** From now on, reads a file from the volume's own storage, which has it intact. */
    void readLocally(String name) {
        equalHere.add(name);
    }

    @Override
    public List<String> list(String folder) {
        return files.keySet().stream()
                .filter(name -> name.startsWith(folder + "/"))
                .toList();
    }

    @Override
    public long size(String name) throws IOException {
        Long size = equalHere.contains(name) ? Long.valueOf(local.size(name)) : files.get(name);
        if (size == null) {
            throw new NoSuchFileException(name);
        }
        return size;
    }

    @Override
    public synchronized int read(String name, long position, byte[] into, int offset, int length) throws IOException {
        if (equalHere.contains(name)) {
            return local.read(name, position, into, offset, length);
        }
        long wanted = Math.min(length, size(name) - position);
        int done = 0;
        while (done < wanted) {
            int asked = (int) Math.min(wanted - done, TargetProtocol.MAX_BYTES);
            byte[] bytes = target.read(name, position + done, asked);
            if (bytes.length == 0 || bytes.length > asked) {
                break;
            }
            System.arraycopy(bytes, 0, into, offset + done, bytes.length);
            done += bytes.length;
        }
        return done;
    }

    @Override
    public Appender create(String name) throws IOException {
        throw readOnly();
    }

    @Override
    public void sync(String name) throws IOException {
        throw readOnly();
    }

    @Override
    public void rename(String from, String to) throws IOException {
        throw readOnly();
    }

    @Override
    public void delete(String name) throws IOException {
        throw readOnly();
    }

    private static VarveException readOnly() {
        return new VarveException(Reason.READ_ONLY, "a repair does not change the copy that it reads");
    }
}
