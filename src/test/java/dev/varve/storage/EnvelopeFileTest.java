package dev.varve.storage;

import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.Set;
import org.junit.jupiter.api.Test;

class EnvelopeFileTest {
    @Test
    void noEnvelopeBypassesWrapAndUnwrap() {
        assertThat(new ClassFileImporter()
                                .withImportOption(ImportOption.Predefined.DO_NOT_INCLUDE_TESTS)
                                .importPackages("dev.varve")
                                .get(Framing.class)
                                .getAccessesToSelf()
                                .stream()
                                .filter(use -> Set.of("stamp", "verify").contains(use.getName()))
                                .map(use -> use.getOriginOwner().getSimpleName() + "."
                                        + use.getOrigin().getName()))
                .containsExactlyInAnyOrder("EnvelopeFile.wrap", "EnvelopeFile.unwrap");
    }
}
