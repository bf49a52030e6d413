package dev.varve.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.mount.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.commons.codec.digest.DigestUtils;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** The library's artifacts, as a Maven project outside the checkout gets them. */
class LibraryIT {
    private static final String POM = """
            <project>
              <modelVersion>4.0.0</modelVersion>
              <groupId>example</groupId><artifactId>%s</artifactId><version>1</version>
              %s
            </project>
            """;

    private static final String PROGRAM = """
            import dev.varve.volume.Volume;

            public class User {
                public static void main(String[] arguments) throws Exception {
                    try (Volume volume = Volume.create(java.nio.file.Path.of("v"))) {
                        volume.put("/file", System.in);
                        Process command = new ProcessBuilder(arguments).inheritIO().start();
                        if (command.waitFor() != 0) {
                            throw new IllegalStateException("the command failed");
                        }
                    }
                }
            }
            """;

    private static final String MISHAPS = """
            import dev.varve.volume.*;
            import java.nio.file.Path;

            public class Mishaps {
                public static void main(String[] arguments) {
                    VolumeOptions options = VolumeOptions.defaults();
                    try {
                        BucketSettings bucket = BucketSettings.of("s3://bucket/v").withEndpoint("http://127.0.0.1:1");
                        Volume.create(Path.of(arguments[0]), arguments.length > 1 ? options.withBucket(bucket) : options)
                                .put("/file", java.io.InputStream.nullInputStream());
                    } catch (java.io.IOException e) {
                        System.out.println(e.getMessage());
                    }
                    Runtime.getRuntime().halt(0);
                }
            }
            """;

    @AutoClose
    private static Sandbox box;

    @BeforeAll
    static void buildAProjectFromTheGuide() throws IOException {
        box = new Sandbox();
        box.export("VERSION", System.getProperty("varve.version"));
        box.export("JDK", System.getProperty("java.home"));
        String guide = Files.readString(Sandbox.HOME.resolve("docs/document-repository.md"));
        String lean = "<dependencies>" + blocks(guide, "xml").get(0) + "</dependencies>";
        write(
                "pom.xml",
                POM.formatted(
                        "all",
                        "<packaging>pom</packaging><modules><module>lean</module><module>full</module></modules>"));
        write("lean/pom.xml", POM.formatted("lean", lean));
        write("full/pom.xml", POM.formatted("full", lean.replace("varve-lean", "varve")));
        for (String program : blocks(guide, "java")) {
            write("guide/" + program.replaceFirst("(?s).*?public class (\\w+).*", "$1") + ".java", program);
        }
        write("User.java", PROGRAM);
        write("Mishaps.java", MISHAPS);
        write("shared", System.getProperty("varve.repository"));
        box.run("""
                # A repository that borrows all else from the user's own, which is not to get this build.
                mkdir repository; ln -s "$(<shared)"/* repository; rm -f repository/dev
                for name in varve varve-lean; do
                  installed=repository/dev/varve/$name/$VERSION/$name-$VERSION
                  install -D "$VARVE_HOME/target/$name.jar" "$installed.jar"
                done
                cp "$VARVE_HOME/target/varve-lean.pom" "$installed.pom"
                cp "$VARVE_HOME/pom.xml" "repository/dev/varve/varve/$VERSION/varve-$VERSION.pom"
                plugin=$(grep -A1 '>maven-dependency-plugin<' "$VARVE_HOME/pom.xml" | grep -oE '[0-9]+[.][0-9.]+')
                MAVEN_OPTS=-XX:TieredStopAtLevel=1 mvn -B -q -o -Dmaven.repo.local="$PWD/repository" \\
                  -Dmdep.outputFile=class-path "org.apache.maven.plugins:maven-dependency-plugin:$plugin:build-classpath"
                "$JDK/bin/javac" -J-XX:TieredStopAtLevel=1 -Xlint:path -Werror -d . -cp "$(<lean/class-path)" *.java guide/*.java
                """, Duration.ofMinutes(5)).succeeded();
    }

    @Test
    void theLibraryBringsNeitherALoggingBackEndNorTheCommandsLibrariesAndTheLeanOneNoS3Client() {
        assertThat(jars("full"))
                .anyMatch(jar -> jar.startsWith("s3-"))
                .noneMatch(
                        jar -> jar.matches("(logback|slf4j-simple|picocli|progressbar|jnr-fuse|commons-compress).*"));
        assertThat(jars("lean"))
                .map(jar -> jar.replaceFirst("-[0-9].*", ""))
                .containsOnly(
                        "varve-lean",
                        "varve",
                        "jffi",
                        "rocksdbjni",
                        "zstd-jni",
                        "commons-codec",
                        "bcprov-jdk18on",
                        "jspecify",
                        "slf4j-api");
        assertThat(box.sh("unzip -Z1 \"$VARVE_HOME/target/varve.jar\"").lines())
                .contains("META-INF/LICENSE")
                .noneMatch(name -> name.matches("[^/]*") || name.contains("services/org.slf4j"));
        assertThat(box.sh(java("lean") + " Mishaps in-bucket yes; test ! -e in-bucket"))
                .contains("depend on dev.varve:varve");
    }

    @Test
    void itWorksAloneAndServesCommands() {
        String loaded = box.sh("""
                seq 200000 >content
                %s -Xlog:library=info:file=libraries User "$VARVE_HOME/bin/varve" export v /file copy <content
                cmp content copy
                grep 'Loaded library' libraries
                """.formatted(java("full")));
        assertThat(loaded.contains("libvarve.so"))
                .isEqualTo(System.getProperty("os.arch").equals("amd64"));
    }

    @Test
    void theExamplesOfTheGuideRunOnEmptyFolders() {
        String output = box.sh("""
                for program in guide/*.java; do
                  folder=$(mktemp -d "$PWD/a volume.XXX"); %s "$(basename "$program" .java)" "$folder"
                done
                """.formatted(java("lean")));
        assertThat(output.lines())
                .contains(
                        "signed",
                        "/contracts/4711.txt (7 bytes, locked) " + DigestUtils.sha256Hex("signed\n"),
                        DigestUtils.sha256Hex("a generated report\n"),
                        "261 deleted",
                        "stored as the owner",
                        "/inbox/note.txt",
                        "version 3 of /offer.txt (5 bytes, sealed)");
    }

    @Test
    void aKilledApplicationLeavesNoLibraryAndClearsAwayAnAbandonedOne() {
        box.sh("""
                mkdir -p tmp/varve-native-1; touch tmp/varve-native-1/library.so; touch -d '1 hour ago' tmp/varve-native-1
                is "$(%s -Djava.io.tmpdir=tmp Mishaps killed)" ''
                is "$(ls -A tmp)" ''
                """.formatted(java("lean")));
    }

    @Test
    void aNoexecTemporaryFolderIsPassedOverAndIfItIsTheOnlyOneNothingIsMade() {
        String output = box.sh("""
                mkdir noexec; mount -t tmpfs -o noexec none noexec
                # This name takes every one of the native libraries.
                is "$(LC_ALL=C.UTF-8 %1$s -Djava.io.tmpdir=noexec Mishaps $'caf\\xc3\\xa9')" ''
                %1$s -Dvarve.tmpdir=noexec Mishaps refused
                test ! -e refused
                """.formatted(java("lean")));
        assertThat(output).contains("programs may not run there", "set the system property varve.tmpdir");
    }

    private static List<String> jars(String project) {
        return box.sh("tr : '\\n' <" + project + "/class-path | sed 's,.*/,,'")
                .lines()
                .toList();
    }

    private static String java(String project) {
        return "\"$JDK/bin/java\" -XX:TieredStopAtLevel=1 -cp \".:$(<" + project + "/class-path)\"";
    }

    private static List<String> blocks(String markdown, String language) {
        return Pattern.compile("(?s)```" + language + "\n(.*?)```")
                .matcher(markdown)
                .results()
                .map(block -> block.group(1))
                .toList();
    }

    private static void write(String name, String text) throws IOException {
        Files.createDirectories(box.folder().resolve(name).getParent());
        Files.writeString(box.folder().resolve(name), text);
    }
}
