package dev.varve.storage;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.NoSuchFileException;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** What every {@link Storage} must do. */
public abstract class StorageContract {
    private static final String NAME = "packs/one";

    protected abstract Storage storage();

    /** Lets a closed file go where the store keeps such files for good. */
    protected void settle(String name) throws IOException {}

    @Test
    void readsGiveTheBytesOfAnyRangeAndStopAtTheEnd() throws IOException {
        byte[] bytes = TestVolume.random(1, 3_000_001);
        write(NAME, bytes);
        assertThat(storage().size(NAME)).isEqualTo(bytes.length);
        Random random = new Random(2);
        for (int i = 0; i < 60; i++) {
            int start = random.nextInt(bytes.length + 100_000);
            byte[] into = new byte[3 + random.nextInt(1 << random.nextInt(21))];
            int count = storage().read(NAME, start, into, 2, into.length - 2);
            assertThat(count).isEqualTo(Math.max(0, Math.min(into.length - 2, bytes.length - start)));
            assertThat(count == 0 || Arrays.equals(into, 2, 2 + count, bytes, start, start + count))
                    .isTrue();
        }
    }

    @Test
    void aFileCanBeReadWhileItGrows() throws IOException {
        try (Storage.Appender file = storage().create(NAME)) {
            file.append(new byte[] {1, 2});
            file.append(new byte[] {3});
            byte[] into = new byte[4];
            assertThat(storage().read(NAME, 0, into, 0, 4)).isEqualTo(file.length());
            assertThat(into).containsExactly(1, 2, 3, 0);
            assertThatThrownBy(() -> storage().create(NAME)).isInstanceOf(FileAlreadyExistsException.class);
        }
    }

    @Test
    void anEmptyFileExists() throws IOException {
        write(NAME, new byte[0]);
        assertThat(storage().size(NAME)).isZero();
        assertThat(storage().read(NAME, 0, new byte[1], 0, 1)).isZero();
    }

    @Test
    void listingsAreSortedAndOfOneFolder() throws IOException {
        assertThat(storage().list("packs")).isEmpty();
        for (String name : List.of("packs/c", "packs/a", "journal/x")) {
            write(name, new byte[1]);
        }
        storage().create("packs/b").close();
        assertThat(storage().list("packs")).containsExactly("packs/a", "packs/b", "packs/c");
        assertThat(storage().list("journal")).containsExactly("journal/x");
    }

    @Test
    void aDeletedFileIsAsMissingAsOneThatNeverWas() throws IOException {
        write(NAME, new byte[10]);
        storage().read(NAME, 0, new byte[1], 0, 1);
        storage().delete(NAME);
        for (String name : List.of(NAME, "packs/never", "journal/never")) {
            assertThatThrownBy(() -> storage().size(name)).isInstanceOf(NoSuchFileException.class);
            assertThatThrownBy(() -> storage().read(name, 0, new byte[1], 0, 1))
                    .isInstanceOf(NoSuchFileException.class);
            storage().delete(name);
        }
        assertThat(storage().list("packs")).isEmpty();
    }

    @Test
    void anInterruptIsKeptAndHarmsNothing() throws IOException {
        write(NAME, new byte[] {7});
        byte[] into = new byte[1];
        Thread.currentThread().interrupt();
        try {
            storage().read(NAME, 0, into, 0, 1);
        } finally {
            assertThat(Thread.interrupted()).isTrue();
        }
        assertThat(into).containsExactly(7);
    }

    private void write(String name, byte[] bytes) throws IOException {
        try (Storage.Appender file = storage().create(name)) {
            file.append(bytes);
            file.sync();
        }
        settle(name);
    }
}
