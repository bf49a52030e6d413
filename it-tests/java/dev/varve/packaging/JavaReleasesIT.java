package dev.varve.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.mount.Outcome;
import dev.varve.mount.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class JavaReleasesIT {
    private static final Pattern RELEASE = Pattern.compile("JAVA_VERSION=\"([0-9]+)");

    /** The one that runs the tests, and those in /usr/lib/jvm that are new enough. */
    static Set<Path> javas() throws IOException {
        List<Path> homes = new ArrayList<>();
        if (Files.isDirectory(Path.of("/usr/lib/jvm"))) {
            try (Stream<Path> installed = Files.list(Path.of("/usr/lib/jvm"))) {
                installed.forEach(homes::add);
            }
        }
        Set<Path> fit =
                new TreeSet<>(Set.of(Path.of(System.getProperty("java.home")).toRealPath()));
        for (Path home : homes) {
            if (Files.isExecutable(home.resolve("bin/java")) && Files.exists(home.resolve("release"))) {
                Matcher release = RELEASE.matcher(Files.readString(home.resolve("release")));
                if (release.find() && Integer.parseInt(release.group(1)) >= 17) {
                    fit.add(home.toRealPath());
                }
            }
        }
        return fit;
    }

    @ParameterizedTest
    @MethodSource("javas")
    void itRunsWithoutAWordOnStandardError(Path home) throws IOException {
        try (Sandbox box = new Sandbox()) {
            box.export("JAVA_HOME", home.toString());
            Outcome outcome = box.run("""
                    mkdir m tree; seq 300000 >tree/ünï
                    varve init v; varve import v tree /tree
                    "$VARVE_HOME/bin/varve" mount --foreground v m &
                    within 30 mountpoint -q m
                    is "$(readlink /proc/$!/exe)" "$JAVA_HOME/bin/java"
                    cp -a m/tree m/copy
                    varve export v /copy out; diff -r tree out
                    varve umount m; wait $!
                    varve check v --json
                    """);
            outcome.succeeded();
            assertThat(outcome.err()).isEmpty();
            assertThat(box.folder().resolve("v/mount.log")).doesNotExist();
        }
    }
}
