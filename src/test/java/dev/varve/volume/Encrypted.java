package dev.varve.volume;

import dev.varve.folder.Feature;
import dev.varve.folder.VolumeConfig;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.extension.AfterAllCallback;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Encrypts every {@link TestVolume} that a test class makes. {@code -Dvarve.encrypted=true} does so for all classes. */
@Retention(RetentionPolicy.RUNTIME)
@ExtendWith(Encrypted.Switch.class)
public @interface Encrypted {
    /** The classes of one JVM run one after the other. */
    final class Switch implements BeforeAllCallback, AfterAllCallback {
        private static final AtomicInteger DEPTH = new AtomicInteger();

        public static boolean isOn() {
            return DEPTH.get() > 0 || Boolean.getBoolean("varve.encrypted");
        }

        public static VolumeConfig applyTo(VolumeConfig config) {
            return isOn() ? config.withFeatures(Set.of(Feature.ENCRYPT)) : config;
        }

        @Override
        public void beforeAll(ExtensionContext context) {
            DEPTH.incrementAndGet();
        }

        @Override
        public void afterAll(ExtensionContext context) {
            DEPTH.decrementAndGet();
        }
    }
}
