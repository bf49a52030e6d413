package dev.varve.namespace;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.path;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.varve.VarveException;
import dev.varve.engine.VolumeStats;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.AttributeChange;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.path.Name;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** Random operations on names and attributes, compared with a plain tree in memory. */
class NamesModelTest {
    @TempDir
    Path folder;

    private final Item root = new Item(FileType.FOLDER);
    private TestVolume volume;

    private static final class Item {
        final FileType type;
        final Map<String, Item> entries = new TreeMap<>();
        final Map<String, String> xattrs = new TreeMap<>();
        byte[] content = {};
        int permissions = 0755;

        Item(FileType type) {
            this.type = type;
        }
    }

    private interface Operation {
        void run() throws IOException;
    }

    static IntStream seeds() {
        return IntStream.range(0, Integer.getInteger("varve.seeds", 8));
    }

    @ParameterizedTest(name = "seed {0}")
    @MethodSource("seeds")
    void everyOperationSucceedsOrFailsAsInTheModel(int seed) throws IOException {
        Random random = new Random(seed * 104_729L);
        try (TestVolume opened = new TestVolume(folder)) {
            volume = opened;
            for (int step = 0; step < 1500; step++) {
                step(random, somePath(random), somePath(random));
                if (step % 100 == 0) {
                    switch (random.nextInt(6)) {
                        case 0 -> volume.reopen();
                        case 1 -> volume.reindex();
                        case 2 -> volume.gc();
                        default -> volume.namespace().sync();
                    }
                    compareAll();
                }
            }
            compareAll();
            volume.assertClean();
        }
    }

    private void step(Random random, String a, String b) throws IOException {
        Names names = volume.namespace().names();
        Item item = find(a);
        boolean free = item == null && isFolder(find(parent(a)));
        switch (random.nextInt(9)) {
            case 0, 1 -> {
                FileType type = random.nextInt(4) == 0 ? FileType.SYMLINK : FileType.FOLDER;
                byte[] target = type == FileType.SYMLINK ? new byte[] {'t'} : new byte[0];
                expect(
                        free,
                        () -> names.create(path(a), type, 0755, 0, target, CALLER),
                        () -> enter(a, new Item(type)));
            }
            case 2 -> {
                Item file = new Item(FileType.FILE);
                file.content = TestVolume.text(random.nextInt(5), random.nextInt(4) * 9000);
                expect(free, () -> create(a, file.content), () -> enter(a, file));
            }
            case 3 -> {
                boolean asFolder = random.nextBoolean();
                boolean fits = item != null && isFolder(item) == asFolder && item.entries.isEmpty();
                expect(fits, () -> names.delete(path(a), asFolder, CALLER), () -> leave(a));
            }
            case 4, 5 -> {
                Item there = find(b);
                boolean gives = there == null || (isFolder(there) == isFolder(item) && there.entries.isEmpty());
                boolean moves = item != null && isFolder(find(parent(b))) && !b.startsWith(a + "/") && gives;
                expect(moves || (item != null && item == there), () -> names.rename(path(a), path(b), CALLER), () -> {
                    if (item != there) {
                        leave(a);
                        enter(b, item);
                    }
                });
            }
            case 6 -> {
                boolean links = item != null && !isFolder(item) && find(b) == null && isFolder(find(parent(b)));
                expect(links, () -> names.link(volume.node(a), path(b), CALLER), () -> enter(b, item));
            }
            case 7 -> {
                int permissions = random.nextInt(01000);
                expect(
                        item != null,
                        () -> volume.namespace()
                                .attributes()
                                .set(volume.node(a), AttributeChange.permissions(permissions)),
                        () -> item.permissions = permissions);
            }
            default -> {
                String name = "user." + random.nextInt(3);
                String value = random.nextInt(3) == 0 ? null : "v".repeat(random.nextInt(3));
                expect(
                        item != null,
                        () -> volume.namespace()
                                .attributes()
                                .setXattr(
                                        volume.node(a),
                                        Name.of(name),
                                        value == null ? null : value.getBytes(UTF_8),
                                        Attributes.Expect.ANY),
                        () -> item.xattrs.compute(name, (key, old) -> value));
            }
        }
    }

    private static void expect(boolean succeeds, Operation real, Operation model) throws IOException {
        if (succeeds) {
            real.run();
            model.run();
        } else {
            assertThatThrownBy(real::run).isInstanceOf(VarveException.class);
        }
    }

    private void create(String path, byte[] content) throws IOException {
        try (OpenFile file = volume.namespace().files().create(path(path), 0755, CALLER)) {
            TestVolume.write(file, 0, content);
        }
    }

    private void compareAll() throws IOException {
        Map<Item, List<Inode>> seen = new IdentityHashMap<>();
        compare("/", root, seen);
        seen.forEach((item, names) -> {
            long links = isFolder(item)
                    ? 2
                            + item.entries.values().stream()
                                    .filter(NamesModelTest::isFolder)
                                    .count()
                    : names.size();
            assertThat(names).allMatch(inode -> inode.number() == names.get(0).number() && inode.links() == links);
        });
        VolumeStats stats = volume.engine().stats();
        assertThat(stats.files())
                .isEqualTo(seen.keySet().stream()
                        .filter(item -> item.type == FileType.FILE)
                        .count());
        assertThat(stats.logicalBytes())
                .isEqualTo(seen.keySet().stream()
                        .mapToLong(item -> item.content.length)
                        .sum());
    }

    private void compare(String path, Item item, Map<Item, List<Inode>> seen) throws IOException {
        Inode inode = volume.stat(path);
        seen.computeIfAbsent(item, unused -> new ArrayList<>()).add(inode);
        assertThat(inode.mode()).as(path).isEqualTo(item.type.bits() | item.permissions);
        Map<String, String> xattrs = new TreeMap<>();
        volume.namespace()
                .attributes()
                .metadata(inode)
                .xattrs()
                .forEach((name, value) -> xattrs.put(name.toString(), new String(value, UTF_8)));
        assertThat(xattrs).as(path).isEqualTo(item.xattrs);
        if (item.type == FileType.FILE) {
            volume.assertHolds(path, item.content);
        } else if (isFolder(item)) {
            assertThat(volume.namespace().list(volume.node(path), null, 10))
                    .extracting(entry -> entry.name().toString())
                    .containsExactlyElementsOf(item.entries.keySet());
            for (Map.Entry<String, Item> entry : item.entries.entrySet()) {
                compare(path + "/" + entry.getKey(), entry.getValue(), seen);
            }
        }
    }

    private static String somePath(Random random) {
        return random.ints(1 + random.nextInt(3), 'a', 'e')
                .mapToObj(letter -> "/" + (char) letter)
                .collect(Collectors.joining());
    }

    private Item find(String path) {
        Item above = path.isEmpty() ? null : find(parent(path));
        return path.isEmpty() ? root : above == null ? null : above.entries.get(path.substring(path.length() - 1));
    }

    private void enter(String path, Item item) {
        find(parent(path)).entries.put(path.substring(path.length() - 1), item);
    }

    private void leave(String path) {
        find(parent(path)).entries.remove(path.substring(path.length() - 1));
    }

    private static String parent(String path) {
        return path.substring(0, path.length() - 2);
    }

    private static boolean isFolder(Item item) {
        return item != null && item.type == FileType.FOLDER;
    }
}
