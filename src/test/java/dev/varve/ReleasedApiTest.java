package dev.varve;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.volume.Volume;
import java.io.IOException;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.Member;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Type;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Holds the Java API to its listing; see {@link Released}. */
class ReleasedApiTest {
    private final List<Class<?>> types = new ArrayList<>();

    @BeforeEach
    void findThePublicTypes() throws Exception {
        Path classes = Path.of(
                Volume.class.getProtectionDomain().getCodeSource().getLocation().toURI());
        for (String name : List.of("dev.varve", "dev.varve.volume")) {
            try (DirectoryStream<Path> files =
                    Files.newDirectoryStream(classes.resolve(name.replace('.', '/')), "*.class")) {
                for (Path file : files) {
                    types.add(Class.forName(
                            name + "." + file.getFileName().toString().replace(".class", "")));
                }
            }
        }
        types.removeIf(type -> !isVisible(type));
    }

    @Test
    void everyReleasedSignatureIsStillThere() throws IOException {
        Released.assertKept("api.txt", signatures());
    }

    @Test
    void noSignatureNamesAnInternalTypeOrALibrary() {
        List<String> api = types.stream().map(Class::getName).toList();
        Pattern typeName = Pattern.compile("([a-z]\\w*\\.)+[A-Z][\\w$]*");
        assertThat(signatures().stream()
                        .flatMap(line -> typeName.matcher(line).results().map(name -> name.group())))
                .isNotEmpty()
                .allMatch(name -> name.startsWith("java.") || api.contains(name));
    }

    /** A new component of a record breaks those who construct it, and a new method those who implement or extend. */
    @Test
    void everyTypeCanGrowWithoutBreakingItsUsers() {
        assertThat(types).noneMatch(Class::isRecord).allMatch(type -> Modifier.isFinal(type.getModifiers()));
    }

    private List<String> signatures() {
        List<String> lines = new ArrayList<>();
        for (Class<?> type : types) {
            lines.add(
                    type.getName() + ": extends " + type.getGenericSuperclass().getTypeName());
            for (Type implemented : type.getGenericInterfaces()) {
                lines.add(type.getName() + ": implements " + implemented.getTypeName());
            }
            add(type.getDeclaredFields(), Field::toGenericString, lines);
            add(type.getDeclaredConstructors(), Constructor::toGenericString, lines);
            add(type.getDeclaredMethods(), Method::toGenericString, lines);
        }
        return lines;
    }

    private static <M extends Member> void add(M[] members, Function<M, String> signature, List<String> lines) {
        for (M member : members) {
            if (Modifier.isPublic(member.getModifiers()) && !member.isSynthetic()) {
                String owner = member.getDeclaringClass().getName();
                lines.add(owner + ": "
                        + signature.apply(member).replace(owner + ".", "").replace(" synchronized", ""));
            }
        }
    }

    private static boolean isVisible(Class<?> type) {
        return Modifier.isPublic(type.getModifiers())
                && (type.getEnclosingClass() == null || isVisible(type.getEnclosingClass()));
    }
}
