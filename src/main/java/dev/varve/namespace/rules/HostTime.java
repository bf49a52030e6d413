package dev.varve.namespace.rules;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;

/** The host's clocks. Tests supply their own. */
public interface HostTime {
    /** The wall clock, which may be wrong and may jump. */
    Instant now();

    /** The same as finely as the host gives it. */
    default Instant exactNow() {
        return now();
    }

    /** Milliseconds since the host started. It never jumps, and all processes on the host share it. */
    long uptime();

    /** Differs after each start of the host; empty if unknown. */
    String bootId();

    static HostTime system() {
        return new HostTime() {
            @Override
            public Instant now() {
                return Instant.ofEpochMilli(System.currentTimeMillis());
            }

            @Override
            public Instant exactNow() {
                return Instant.now();
            }

            @Override
            public long uptime() {
                // On Linux this is CLOCK_MONOTONIC.
                return System.nanoTime() / 1_000_000;
            }

            @Override
            public String bootId() {
                try (InputStream in = new FileInputStream("/proc/sys/kernel/random/boot_id")) {
                    return new String(in.readNBytes(36), UTF_8);
                } catch (IOException e) {
                    return "";
                }
            }
        };
    }
}
