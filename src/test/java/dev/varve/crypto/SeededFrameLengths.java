package dev.varve.crypto;

import java.util.Random;
import org.junit.jupiter.api.extension.BeforeEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Gives each test the same lengths of encrypted frames in every run. JUnit applies it to all tests. */
public final class SeededFrameLengths implements BeforeEachCallback {
    @Override
    public void beforeEach(ExtensionContext context) {
        Secrets.LENGTHS.set(new Random(context.getUniqueId().hashCode()));
    }
}
