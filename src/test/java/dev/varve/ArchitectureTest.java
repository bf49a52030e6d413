package dev.varve;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.fields;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaAccess;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.domain.JavaModifier;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ArchitectureTest {
    private static final String ROOT = "dev.varve";

    /** Top to bottom. A sub-package belongs to its parent; the empty name is the root package. */
    private static final List<Set<String>> ROWS = List.of(
            Set.of("cli"),
            Set.of("volume"),
            Set.of("nio"),
            Set.of("fuse", "control", "report"),
            Set.of("transfer", "estimate", "dataset"),
            Set.of("replica"),
            Set.of("check", "capacity"),
            Set.of("gc"),
            Set.of("engine"),
            Set.of("mirror"),
            Set.of("parity"),
            Set.of("commit"),
            Set.of("folder"),
            Set.of("keys"),
            Set.of("namespace"),
            Set.of("dedup"),
            Set.of("pack", "journal", "index"),
            Set.of("deflate", "container"),
            Set.of("segment", "fingerprint", "storage"),
            Set.of("crypto"),
            Set.of("vector", "libc"),
            Set.of("jni"),
            Set.of(""));

    private static final Set<String> TERMINAL = Set.of(
            "java.lang.System.out",
            "java.lang.System.err",
            "java.io.FileDescriptor.out",
            "java.io.FileDescriptor.err",
            "java.lang.System.exit(int)",
            "java.lang.Runtime.exit(int)",
            "java.lang.Runtime.halt(int)");

    private static final Set<String> ROW_EDITS = Set.of(
            "Change.put", "Change.delete", "Index.edit", "Index.putHint", "Index.deleteHint", "Projection.write");

    /** Loaded by the JVM, the build or logback. */
    private static final Set<String> FOUND_BY_NAME = Set.of("Main", "StaticLinker", "MountLog");

    private static final JavaClasses MAIN = new ClassFileImporter()
            .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
            .importPackages(ROOT);

    @Test
    void everyPackageHasARow() {
        assertThat(MAIN.stream().filter(type -> row(type) < 0)).isEmpty();
    }

    @Test
    void packagesDependOnlyOnRowsBelowTheirOwn() {
        assertThat(MAIN.stream()
                        .flatMap(type -> type.getDirectDependenciesFromSelf().stream())
                        .filter(use -> !mayUse(use.getOriginClass(), use.getTargetClass()))
                        .map(use -> use.getDescription()))
                .isEmpty();
    }

    @Test
    void noPackagesDependOnEachOther() {
        slices().matching("dev.(**)").should().beFreeOfCycles().check(MAIN);
    }

    @Test
    void theApiHasNoPackagesBeneathIt() {
        assertThat(MAIN.stream().filter(type -> type.getPackageName().startsWith(ROOT + ".volume.")))
                .isEmpty();
    }

    @Test
    void theStepsOfMaintenanceNeitherSeeTheEngineNorEditRows() {
        assertThat(MAIN.stream()
                        .filter(type -> Set.of("gc", "check").contains(layer(type)))
                        .flatMap(type -> type.getAccessesFromSelf().stream())
                        .filter(use -> ROW_EDITS.contains(use.getTargetOwner().getSimpleName() + "." + use.getName())
                                || (use.getTargetOwner().getSimpleName().equals("Engine")
                                        && !use.getOriginOwner().getName().matches(".*(Collector|Checker)")))
                        .map(use -> use.getDescription()))
                .isEmpty();
    }

    @ParameterizedTest
    @CsvSource({"org.rocksdb, index", "ru.serce.jnrfuse, fuse", "picocli, cli"})
    void aLibraryStaysInsideItsPackage(String library, String owner) {
        noClasses()
                .that()
                .resideOutsideOfPackage(ROOT + "." + owner + "..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage(library + "..")
                .check(MAIN);
    }

    @Test
    void onlyTheCommandLinePrintsOrExits() {
        assertThat(MAIN.stream()
                        .filter(type -> !layer(type).equals("cli"))
                        .flatMap(type -> type.getAccessesFromSelf().stream())
                        .filter(use -> TERMINAL.contains(use.getTarget().getFullName())
                                || use.getTarget().getFullName().endsWith(".printStackTrace()"))
                        .map(use -> use.getDescription()))
                .isEmpty();
    }

    @Test
    void staticFieldsAreFinal() {
        fields().that().areStatic().should().beFinal().check(MAIN);
    }

    @Test
    void aClassIsPublicOnlyIfAnotherPackageNeedsIt() {
        assertThat(MAIN.stream()
                        .filter(type ->
                                type.isTopLevelClass() && type.getModifiers().contains(JavaModifier.PUBLIC))
                        .filter(type -> !Set.of(ROOT, ROOT + ".volume").contains(type.getPackageName()))
                        .filter(type -> !FOUND_BY_NAME.contains(type.getSimpleName()) && !isUsedElsewhere(type))
                        .map(JavaClass::getName))
                .isEmpty();
    }

    private static boolean isUsedElsewhere(JavaClass type) {
        Stream<JavaAccess<?>> calls = Stream.of(
                        type.getMethodsWithReturnTypeOfSelf(),
                        type.getMethodsWithParameterTypeOfSelf(),
                        type.getConstructorsWithParameterTypeOfSelf())
                .flatMap(Set::stream)
                .flatMap(member -> member.getAccessesToSelf().stream());
        Stream<JavaClass> users = Stream.concat(
                type.getDirectDependenciesToSelf().stream().map(use -> use.getOriginClass()),
                calls.map(JavaAccess::getOriginOwner));
        // The use of a constant leaves no trace in a class file.
        return (type.getMethods().isEmpty() && !type.isInterface())
                || users.anyMatch(user -> !user.getPackageName().equals(type.getPackageName()))
                || MAIN.stream()
                        .anyMatch(member -> member.getEnclosingClass().equals(Optional.of(type))
                                && type.isInterface()
                                && member.isRecord()
                                && isUsedElsewhere(member));
    }

    private static boolean mayUse(JavaClass user, JavaClass used) {
        boolean ours = (used.getPackageName() + ".").startsWith(ROOT + ".");
        return !ours || layer(user).equals(layer(used)) || row(user) < row(used);
    }

    private static String layer(JavaClass type) {
        String[] names = type.getPackageName().split("\\.");
        return names.length > 2 ? names[2] : "";
    }

    private static int row(JavaClass type) {
        for (int row = 0; row < ROWS.size(); row++) {
            if (ROWS.get(row).contains(layer(type))) {
                return row;
            }
        }
        return -1;
    }
}
