package dev.varve.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.varve.FileState;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.ObjectStore;
import dev.varve.dedup.object.StoredObject;
import dev.varve.folder.Feature;
import dev.varve.index.Counter;
import dev.varve.index.Setting;
import dev.varve.index.Table;
import dev.varve.namespace.audit.AuditEntry;
import dev.varve.namespace.inode.FileType;
import dev.varve.pack.Body;
import dev.varve.pack.Run;
import dev.varve.pack.SegmentInfo;
import dev.varve.storage.Compressor;
import dev.varve.storage.Decoder;
import dev.varve.storage.EnvelopeFile;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.lang.reflect.Field;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The samples use all that the code can store. A new kind fails here until a new sample has it. */
class SampleCoverageTest {
    private static final Set<String> FOUND = new TreeSet<>();

    @TempDir
    static Path scratch;

    @BeforeAll
    static void survey() throws IOException {
        for (Sample sample : Sample.all()) {
            SampleKinds.collect(sample.copyTo(scratch.resolve(sample.name())), FOUND);
        }
    }

    @ParameterizedTest
    @ValueSource(
            classes = {
                Feature.class,
                Table.class,
                Setting.class,
                Counter.class,
                FileType.class,
                FileState.class,
                AuditEntry.Action.class,
                Run.Kind.class
            })
    void everyConstant(Class<? extends Enum<?>> type) {
        assertThat(FOUND)
                .containsAll(
                        Stream.of(type.getEnumConstants()).map(SampleKinds::of).toList());
    }

    @Test
    void everyKindOfObject() {
        List<JavaClass> kinds = new ClassFileImporter()
                .importPackagesOf(ObjectStore.class).stream()
                        .filter(type -> !type.isInterface() && type.isAssignableTo(StoredObject.class))
                        .toList();
        assertThat(kinds).hasSizeGreaterThan(1);
        for (JavaClass kind : kinds) {
            assertThat(FOUND).contains(kind.getSimpleName(), kind.getSimpleName() + ", provisional");
        }
    }

    @Test
    void everyCodecThatIsNotRefused() {
        try (Compressor compressor = new Compressor(Compressor.NONE)) {
            for (int codec = 0; codec < 128; codec++) {
                byte[] string = {(byte) codec, 1, 0};
                boolean known = isKnown(() -> compressor.decompress(new Decoder(string), 1));
                assertThat(FOUND.contains("frame codec " + codec))
                        .as("codec %d in a frame", codec)
                        .isEqualTo(known);
                assertThat(FOUND.contains("journal codec " + codec))
                        .as("codec %d in the journal", codec)
                        .isEqualTo(known);
            }
        }
    }

    @Test
    void everyOpThatIsNotRefused() {
        SegmentInfo segment = new SegmentInfo(2, StoredObject.EMPTY.fingerprint(), 1, 3, List.of(1L), false);
        for (int op = 0; op < 8; op++) {
            byte[] body = {(byte) (1 << 3 | op), 0, 0};
            assertThat(FOUND.contains("op " + op)).as("op %d", op).isEqualTo(isKnown(() -> new Body(segment, body, 0)));
        }
    }

    @Test
    void everyEnvelope() throws ReflectiveOperationException {
        List<String> declared = new ArrayList<>(List.of("envelope " + EnvelopeFile.KEY_SLOTS));
        for (JavaClass type : new ClassFileImporter()
                .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
                .importPackages("dev.varve.pack", "dev.varve.journal")) {
            if (type.tryGetField("TAG").isPresent()) {
                Field tag = type.getField("TAG").reflect();
                tag.setAccessible(true);
                declared.add("envelope " + tag.getInt(null));
            }
        }
        assertThat(FOUND).filteredOn(kind -> kind.startsWith("envelope")).containsExactlyInAnyOrderElementsOf(declared);
    }

    @Test
    void everyOptionHasTwoValues() throws IOException {
        new TestVolume(scratch.resolve("new")).close();
        Set<String> lines = new TreeSet<>();
        for (Sample sample : Sample.all()) {
            lines.addAll(Files.readAllLines(scratch.resolve(sample.name()).resolve("config")));
        }
        for (String line : Files.readAllLines(scratch.resolve("new/config"))) {
            String key = line.replaceFirst("=.*", "=");
            if (key.endsWith("=") && !key.matches("(format|features|segmenter) =")) {
                assertThat(lines)
                        .filteredOn(other -> other.startsWith(key))
                        .as(key)
                        .hasSizeGreaterThan(1);
            }
        }
    }

    @Test
    void everyFlagAndSituation() {
        assertThat(FOUND)
                .contains(
                        "checkpoint",
                        "deleted row",
                        "record in one copy",
                        "index behind",
                        "second epoch",
                        "replica in a bucket",
                        "encrypted, with parity in a bucket",
                        "mends",
                        "encrypted mends",
                        "open pack",
                        "closed pack",
                        "dropped segment",
                        "segment stored again",
                        "hints",
                        "several sources",
                        "shifted copy",
                        "withdrawn pack",
                        "withdrawn frame",
                        "wrong frame",
                        "deleted while open",
                        "never synced",
                        "audit link",
                        "hold",
                        "hard link",
                        "big-endian split",
                        "whole use",
                        "copying use",
                        "zero extent",
                        "zero extent, repeated",
                        "stored extent",
                        "stored extent, repeated");
    }

    private static boolean isKnown(ThrowingCallable reading) {
        Throwable failure = catchThrowable(reading);
        return failure == null || !VarveException.is(failure, Reason.UNSUPPORTED);
    }
}
