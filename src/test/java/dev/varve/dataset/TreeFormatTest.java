package dev.varve.dataset;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.VarveException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TreeFormatTest {
    @Test
    void aLoadedTreeMutatesAsTheSavedOneDoes() throws IOException {
        Profile profile = Samples.profile(Samples.PROFILE);
        List<ChunkTree> series = Samples.series(profile, 200, 3, 1);
        ChunkTree loaded = read(Samples.saved(series.get(2)));

        assertThat(loaded.deleted()).isNotEmpty().isEqualTo(series.get(2).deleted());
        assertThat(Samples.saved(Mutator.mutate(loaded, profile, 1))).isEqualTo(Samples.saved(series.get(3)));
    }

    @Test
    void everyChangedBitAndEveryCutIsNoticed() throws IOException {
        byte[] saved = Samples.saved(Samples.tree("a/b:xy", "a/c:", "d\u00ff:z"));
        for (int bit = 0; bit < 8 * saved.length; bit++) {
            byte[] changed = saved.clone();
            changed[bit / 8] ^= (byte) (1 << (bit % 8));
            byte[] cut = Arrays.copyOf(saved, bit / 8);
            assertThatThrownBy(() -> read(changed)).isInstanceOf(VarveException.class);
            assertThatThrownBy(() -> read(cut)).isInstanceOf(VarveException.class);
        }
        assertThatThrownBy(() -> read(Arrays.copyOf(saved, saved.length + 1))).hasMessageContaining("damaged");
    }

    @Test
    void aNewerFormatAndAnotherKindOfFileAreNotCalledDamaged() throws IOException {
        byte[] newer = Samples.saved(Samples.tree("a:x"));
        newer[11] = 2;

        assertThatThrownBy(() -> read(newer))
                .hasMessage("t: the tree has format 2, and this release reads format 1; upgrade Varve");
        assertThatThrownBy(() -> read(Samples.PROFILE.getBytes(UTF_8))).hasMessageStartingWith("t is not a saved tree");
    }

    @ParameterizedTest
    @ValueSource(strings = {"../a", "/a", "a/../../b", "a//b", "a/", ".", "a\0b", ""})
    void aPathThatIsNotBeneathTheRootIsRefused(String path) throws IOException {
        byte[] saved = Samples.saved(Samples.tree(path + ":x"));

        assertThatThrownBy(() -> read(saved)).hasMessageContaining("impossible path");
    }

    private static ChunkTree read(byte[] saved) throws IOException {
        return TreeFormat.read(new ByteArrayInputStream(saved), "t");
    }
}
