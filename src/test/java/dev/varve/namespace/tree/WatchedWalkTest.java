package dev.varve.namespace.tree;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.path;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.namespace.inode.FileType;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Exports and recursive listings name the entries that moved out of their way. */
class WatchedWalkTest {
    private TestVolume volume;
    private WatchedWalk walk;

    /** Leaves the walk at /top/b, with /top/a behind it and /top/c and /top/d ahead. */
    @BeforeEach
    void walkHalfway(@TempDir Path folder) throws IOException {
        volume = new TestVolume(folder);
        for (String file : List.of("/top/a/met", "/top/b", "/top/c/one", "/top/c/two", "/top/c/sub/f", "/top/d/f")) {
            volume.put(file, new byte[1]);
        }
        for (int i = 0; i <= WatchedWalk.LIMIT; i++) {
            volume.namespace().names().create(path("/top/d/" + i), FileType.FILE, 0644, 0, new byte[0], CALLER);
        }
        walk = volume.namespace().watchedWalk(volume.node("/top"));
        Walk.Step step;
        do {
            step = walk.next();
        } while (!step.node().path().equals(path("/top/b")));
    }

    @AfterEach
    void close() throws IOException {
        walk.close();
        volume.close();
    }

    @Test
    void anEntryThatMovesBehindTheWalkIsNamedByItsLastPath() throws IOException {
        rename("/top/c/one", "/top/a/first");
        rename("/top/a/first", "/top/a/one");
        rename("/top/c/sub", "/top/a/sub");
        volume.namespace().names().link(volume.node("/top/c/two"), path("/top/a/two"), CALLER);
        volume.delete("/top/c/two");
        assertThat(missed())
                .map(message -> message.substring(0, message.indexOf(':')))
                .containsExactly("/top/a/one", "/top/a/sub", "/top/a/two");
    }

    @Test
    void whatIsMetAnywayOrIsNewOrGoneIsNotMissed() throws IOException {
        rename("/top/a/met", "/top/a/renamed");
        rename("/top/c/one", "/top/d/one");
        rename("/top/c/two", "/outside");
        rename("/top/d/f", "/top/a/deleted");
        volume.delete("/top/a/deleted");
        volume.put("/top/c/new", new byte[1]);
        rename("/top/c/new", "/top/a/new");
        assertThat(missed()).isEmpty();
    }

    @Test
    void moreMovesThanItRemembersAreReportedAsOne() throws IOException {
        for (int i = 0; i <= WatchedWalk.LIMIT; i++) {
            rename("/top/d/" + i, "/top/a/" + i);
        }
        assertThat(missed()).hasSize(WatchedWalk.LIMIT + 1).last().asString().contains("more may have been left out");
    }

    private List<String> missed() throws IOException {
        while (walk.next() != null) {
            // Only the end matters.
        }
        List<String> messages = new ArrayList<>();
        walk.missed().forEach(failure -> messages.add(failure.getMessage()));
        return messages;
    }

    private void rename(String from, String to) throws IOException {
        volume.namespace().names().rename(path(from), path(to), CALLER);
    }
}
