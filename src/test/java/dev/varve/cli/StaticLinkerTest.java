package dev.varve.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.IntToLongFunction;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class StaticLinkerTest {
    @Test
    void linkedCodeGivesTheSameResults() throws Exception {
        Map<String, byte[]> files = classFiles(StaticLinkerTest.class, "dev/varve/cli/StaticLinkerTest");
        StaticLinker.link(files);

        Class<?> linked = loaderOf(files).loadClass(Examples.class.getName());

        assertThat(linked).isNotSameAs(Examples.class);
        assertThat(((Supplier<?>) linked.getConstructor().newInstance()).get()).isEqualTo(new Examples().get());
        assertThat(new String(files.get(Examples.class.getName().replace('.', '/') + ".class"), ISO_8859_1))
                .doesNotContain("metafactory");
    }

    @Test
    void everyLinkedClassOfVarvePassesTheVerifierAndLinkingAgainChangesNothing() throws Exception {
        Map<String, byte[]> files = classFiles(StaticLinker.class, "dev/varve/");
        int compiled = files.size();
        StaticLinker.link(files);
        Map<String, byte[]> again = new HashMap<>(files);
        StaticLinker.link(again);

        assertThat(files.size()).isGreaterThan(compiled + 1000);
        assertThat(again.keySet()).isEqualTo(files.keySet());
        ClassLoader loader = loaderOf(files);
        for (String file : files.keySet()) {
            // Asking for its methods verifies a class, without running any of it.
            Class<?> type = Class.forName(file.replace(".class", "").replace('/', '.'), false, loader);
            assertThat(type.getDeclaredMethods()).allMatch(method -> method.getDeclaringClass() == type);
        }
    }

    private static Map<String, byte[]> classFiles(Class<?> beside, String prefix) throws Exception {
        Path root = Path.of(
                beside.getProtectionDomain().getCodeSource().getLocation().toURI());
        Map<String, byte[]> files = new HashMap<>();
        try (Stream<Path> all = Files.walk(root)) {
            for (Path file : all.toList()) {
                String name = root.relativize(file).toString();
                if (name.startsWith(prefix) && name.endsWith(".class")) {
                    files.put(name, Files.readAllBytes(file));
                }
            }
        }
        return files;
    }

    private static ClassLoader loaderOf(Map<String, byte[]> files) {
        return new ClassLoader(StaticLinkerTest.class.getClassLoader()) {
            @Override
            protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
                byte[] bytes = files.get(name.replace('.', '/') + ".class");
                Class<?> known = bytes == null ? super.loadClass(name, resolve) : findLoadedClass(name);
                return known != null ? known : defineClass(name, bytes, 0, bytes.length);
            }
        };
    }

    private interface Doubler {
        int base();

        default Supplier<Integer> doubled() {
            return () -> 2 * base();
        }
    }

    private record Empty() {}

    private record Mixed(long a, double b, float c, boolean d, char e, byte f, short g, int h, String i) {
        static Mixed of(int changed) {
            return new Mixed(
                    changed == 0 ? 1L << 40 : 0,
                    changed == 1 ? -0.0 : 0.0,
                    changed == 2 ? 1 : Float.NaN,
                    changed == 3,
                    changed == 4 ? '\u20ac' : 'e',
                    (byte) (changed == 5 ? -1 : 1),
                    (short) (changed == 6 ? -300 : 1),
                    changed == 7 ? 70_000 : 1000,
                    changed == 8 ? null : new String(new char[] {'i'}));
        }
    }

    /** Uses each kind of lambda, method reference and record component. */
    public static final class Examples implements Supplier<List<Object>> {
        private final List<Object> results = new ArrayList<>();

        @Override
        public List<Object> get() {
            long wide = results.size() + (1L << 40);
            double half = wide / 2.0;
            Consumer<Object> dropsResult = results::add;
            IntToLongFunction widens = Examples::negate;
            Function<Integer, Object> unboxes = Examples::negate;
            ToLongFunction<Character> unboxesCharacter = Examples::negate;
            ToLongFunction<List<Integer>> unboxesResult = List::size;
            ToLongFunction<Supplier<Integer>> unboxesErased = Supplier::get;
            BiFunction<String, Integer, Character> unbound = String::charAt;
            Function<String, StringBuilder> makes = StringBuilder::new;
            IntFunction<long[]> makesArray = long[]::new;
            Supplier<String> hidden = this::hidden;
            Doubler doubler = () -> 21;
            Function<Integer, Supplier<String>> nested = number -> () -> wide + " " + half + number + hidden();

            dropsResult.accept(widens.applyAsLong(3));
            results.addAll(List.of(
                    unboxes.apply(4),
                    unboxesCharacter.applyAsLong('a'),
                    unboxesResult.applyAsLong(List.of(1, 2)),
                    unboxesErased.applyAsLong(doubler.doubled()),
                    unbound.apply("abc", 1),
                    makes.apply("abc").reverse().toString(),
                    Arrays.toString(makesArray.apply(2)),
                    hidden.get(),
                    nested.apply(7).get()));
            for (int changed = 0; changed < 10; changed++) {
                Mixed mixed = Mixed.of(changed);
                results.addAll(List.of(mixed.hashCode(), mixed.equals(Mixed.of(9)), mixed.equals(Mixed.of(changed))));
            }
            for (Object other : Arrays.asList(null, "", new Empty())) {
                results.addAll(List.of(new Empty().equals(other), Mixed.of(9).equals(other)));
            }
            return results;
        }

        private String hidden() {
            return "private " + results.size();
        }

        private static long negate(long number) {
            return -number;
        }
    }
}
