package dev.varve.index;

import dev.varve.jni.Unpacking;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.rocksdb.NativeLibraryLoader;
import org.rocksdb.RocksDB;
import org.rocksdb.util.Environment;

/** Loads RocksDB's native library. Its own loader would leave a copy in the temporary folder after every kill. */
final class RocksLibrary {
    private static final AtomicBoolean LOADED = new AtomicBoolean();

    private RocksLibrary() {}

    static synchronized void load() throws IOException {
        if (LOADED.get()) {
            return;
        }
        // With this variable, RocksDB keeps one copy in a folder of the operator's choice.
        if (System.getenv("ROCKSDB_SHAREDLIB_DIR") == null
                && !Unpacking.isInstalled(Environment.getJniLibraryName("rocksdb"))) {
            Unpacking.load(
                    "RocksDB", folder -> NativeLibraryLoader.getInstance().loadLibrary(folder.toString()));
        }
        RocksDB.loadLibrary();
        LOADED.set(true);
    }
}
