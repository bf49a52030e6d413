package dev.varve.volume;

import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.control.Session;
import dev.varve.engine.Engine;
import dev.varve.engine.EngineOptions;
import dev.varve.engine.EngineOptions.Access;
import dev.varve.engine.Remotes;
import dev.varve.folder.Feature;
import dev.varve.folder.VolumeConfig;
import dev.varve.folder.VolumeFolder;
import dev.varve.keys.KeySource;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * How to make, open or connect to a volume. Immutable; each {@code with} method gives a changed copy. A value that makes
 * no sense is an {@link IllegalArgumentException}.
 */
public final class VolumeOptions {
    private final VolumeSettings settings;
    private final @Nullable BucketSettings bucket;
    private final boolean readOnly;
    private final boolean takeOver;
    private final Duration patience;
    private final @Nullable VolumeKey key;

    private VolumeOptions(
            VolumeSettings settings,
            @Nullable BucketSettings bucket,
            boolean readOnly,
            boolean takeOver,
            Duration patience,
            @Nullable VolumeKey key) {
        this.key = key;
        this.settings = settings;
        this.bucket = bucket;
        this.readOnly = readOnly;
        this.takeOver = takeOver;
        this.patience = patience;
    }

    /** For reading and writing. A new volume gets the default settings and no bucket. */
    public static VolumeOptions defaults() {
        return new VolumeOptions(VolumeSettings.defaults(), null, false, true, Duration.ofMinutes(1), null);
    }

    /** The settings, if the volume is made. One that exists keeps its own; {@link Volume#set} changes those. */
    public VolumeOptions withSettings(VolumeSettings newSettings) {
        return new VolumeOptions(requireNonNull(newSettings), bucket, readOnly, takeOver, patience, key);
    }

    /** The bucket in which the volume is kept, if it is made. */
    public VolumeOptions withBucket(BucketSettings newBucket) {
        return new VolumeOptions(settings, requireNonNull(newBucket), readOnly, takeOver, patience, key);
    }

    /**
     * Refuses every change with {@link Reason#READ_ONLY}. After {@link Volume#open} that holds for the commands and
     * applications that the volume serves too, and after {@link Volume#connect} it does not.
     */
    public VolumeOptions withReadOnly(boolean enabled) {
        return new VolumeOptions(settings, bucket, enabled, takeOver, patience, key);
    }

    /**
     * Whether {@link Volume#connect} may make this process the owner, as it does by default. Turn that off beside a mount,
     * which could not start again while this process owned the volume.
     */
    public VolumeOptions withTakeOver(boolean enabled) {
        return new VolumeOptions(settings, bucket, readOnly, enabled, patience, key);
    }

    /** How long a connected volume waits for an owner, before a call fails with {@link Reason#BUSY}; a minute by default. */
    public VolumeOptions withPatience(Duration time) {
        if (time.isNegative()) {
            throw new IllegalArgumentException("the patience must not be negative");
        }
        return new VolumeOptions(settings, bucket, readOnly, takeOver, time, key);
    }

    /**
     * Encrypts the volume if it is made: without this key or one that is added later, nobody can read it. One that exists
     * must be encrypted, and a wrong key is {@link Reason#NO_KEY}. By default the key comes from {@link
     * VolumeKey#fromEnvironment} if one is needed, which it is not for connecting to an owner.
     */
    public VolumeOptions withKey(VolumeKey newKey) {
        return new VolumeOptions(settings, bucket, readOnly, takeOver, patience, requireNonNull(newKey));
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof VolumeOptions that && values().equals(that.values());
    }

    @Override
    public int hashCode() {
        return values().hashCode();
    }

    void create(Path folder) throws IOException {
        if (bucket == null) {
            Engine.create(folder, newConfig(), toEngine(Access.READ_WRITE));
        } else {
            Remotes.create(folder, newConfig(), bucket.toRemote(), toEngine(Access.READ_WRITE));
        }
    }

    /**
     * Makes a volume unless the folder has one. Of several callers at once, one makes it, and the others wait until it
     * is whole.
     */
    void createIfAbsent(Path folder) throws IOException {
        try {
            if (!VolumeFolder.hasJournal(folder)) {
                create(folder);
            }
        } catch (VarveException e) {
            if (e.reason() != Reason.BUSY && !(e.reason() == Reason.EXISTS && VolumeFolder.hasJournal(folder))) {
                throw e;
            }
        }
        VolumeFolder.awaitCreation(folder, patience);
    }

    Session open(Path folder) throws IOException {
        return Session.own(folder, toEngine(readOnly ? Access.READ_ONLY : Access.READ_WRITE));
    }

    Session connect(Path folder) throws IOException {
        EngineOptions engine = toEngine(Files.isWritable(folder) ? Access.READ_WRITE : Access.READ_ONLY);
        return Session.connect(folder, new Session.Terms(engine, readOnly, takeOver, patience));
    }

    private EngineOptions toEngine(Access access) throws VarveException {
        return key == null ? EngineOptions.of(access) : EngineOptions.of(access).with(KeySource.of(key.secret()));
    }

    private VolumeConfig newConfig() {
        return settings.newConfig().withFeatures(key == null ? Set.of() : Set.of(Feature.ENCRYPT));
    }

    private List<?> values() {
        return Arrays.asList(settings, bucket, readOnly, takeOver, patience, key);
    }
}
