package dev.varve.storage;

import java.nio.file.Path;
import org.junit.jupiter.api.io.TempDir;

class LocalStorageContractTest extends StorageContract {
    @TempDir
    Path folder;

    @Override
    protected Storage storage() {
        return new LocalStorage(folder);
    }
}
