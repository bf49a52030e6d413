package dev.varve.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.mount.Sandbox;
import java.io.IOException;
import java.nio.file.Files;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The library's jar and POM, as another Maven project gets them. */
class LibraryIT {
    private static final String POM = """
            <project>
              <modelVersion>4.0.0</modelVersion>
              <groupId>example</groupId><artifactId>user</artifactId><version>1</version>
              <dependencies>
                <dependency><groupId>dev.varve</groupId><artifactId>varve</artifactId><version>%s</version></dependency>
              </dependencies>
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

    @AutoClose
    private final Sandbox box = new Sandbox();

    LibraryIT() throws IOException {}

    @Test
    void itWorksAloneAndBringsNeitherALoggingBackEndNorTheCommandsLibraries() throws IOException {
        box.export("VERSION", System.getProperty("varve.version"));
        box.export("JDK", System.getProperty("java.home"));
        Files.writeString(box.folder().resolve("pom.xml"), POM.formatted(System.getProperty("varve.version")));
        Files.writeString(box.folder().resolve("User.java"), PROGRAM);
        Files.writeString(box.folder().resolve("shared"), System.getProperty("varve.repository"));

        String classPath = box.sh("""
                # A repository that borrows all else from the user's own, which is not to get this build.
                mkdir repository; ln -s "$(<shared)"/* repository; rm -f repository/dev
                installed=repository/dev/varve/varve/$VERSION/varve-$VERSION
                install -D "$VARVE_HOME/target/varve.jar" "$installed.jar"; cp "$VARVE_HOME/pom.xml" "$installed.pom"
                plugin=$(grep -A1 '>maven-dependency-plugin<' "$installed.pom" | grep -oE '[0-9]+[.][0-9.]+')
                MAVEN_OPTS=-XX:TieredStopAtLevel=1 mvn -B -q -o -Dmaven.repo.local=repository -Dmdep.outputFile=class-path \\
                  "org.apache.maven.plugins:maven-dependency-plugin:$plugin:build-classpath" >&2
                tr : '\\n' <class-path | sed 's,.*/,,'
                """);
        assertThat(classPath)
                .contains("slf4j-api", "rocksdbjni")
                .doesNotContain("logback", "slf4j-simple", "picocli", "progressbar", "jnr-fuse", "commons-compress");
        assertThat(box.sh("unzip -Z1 \"$VARVE_HOME/target/varve.jar\"").lines())
                .contains("META-INF/LICENSE")
                .noneMatch(name -> name.matches("[^/]*") || name.contains("services/org.slf4j"));

        String loaded = box.sh("""
                "$JDK/bin/javac" -Xlint:path -Werror -cp "$(<class-path)" User.java
                seq 200000 >content
                "$JDK/bin/java" -Xlog:library=info:file=libraries -cp ".:$(<class-path)" User \\
                  "$VARVE_HOME/bin/varve" export v /file copy <content
                cmp content copy
                grep 'Loaded library' libraries
                """);
        assertThat(loaded.contains("libvarve.so"))
                .isEqualTo(System.getProperty("os.arch").equals("amd64"));
    }
}
