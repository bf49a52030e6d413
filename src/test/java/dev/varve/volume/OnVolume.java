package dev.varve.volume;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.Parameter;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.provider.ValueSource;

/** The contract of a volume: each test runs on one that is open in this process, and on one reached through its owner. */
@Timeout(120)
@ParameterizedClass(name = "connected: {0}")
@ValueSource(booleans = {false, true})
public abstract class OnVolume {
    @TempDir
    protected Path folder;

    @Parameter
    protected boolean connected;

    private Volume owner;

    protected Volume create(Path where) throws IOException {
        return create(where, VolumeSettings.defaults());
    }

    protected Volume create(Path where, VolumeSettings settings) throws IOException {
        Volume created = Volume.create(where, settings);
        return connected ? connectTo(created, where, VolumeOptions.defaults()) : created;
    }

    protected Volume open(Path where, VolumeOptions options) throws IOException {
        closeOwner();
        return connected ? connectTo(Volume.open(where), where, options) : Volume.open(where, options);
    }

    @AfterEach
    protected void closeOwner() throws IOException {
        if (owner != null) {
            owner.close();
        }
    }

    public static InputStream stream(byte[] content) {
        return new ByteArrayInputStream(content);
    }

    public static byte[] read(Volume volume, String path) throws IOException {
        try (InputStream in = volume.newInputStream(path)) {
            return in.readAllBytes();
        }
    }

    private Volume connectTo(Volume opened, Path where, VolumeOptions options) throws IOException {
        owner = opened;
        Volume client = Volume.connect(where, options.withTakeOver(false));
        assertThat(client.isOwner()).isFalse();
        return client;
    }
}
