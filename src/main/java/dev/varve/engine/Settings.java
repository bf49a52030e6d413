package dev.varve.engine;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.write.Admission;
import dev.varve.folder.ConfigKey;
import dev.varve.folder.Feature;
import dev.varve.folder.VolumeConfig;
import dev.varve.folder.VolumeFolder;
import dev.varve.index.Change;
import dev.varve.index.Index;
import dev.varve.index.Setting;
import dev.varve.mirror.BucketMirror;
import dev.varve.mirror.RemoteSettings;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.Retention;
import dev.varve.namespace.audit.AuditEntry;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.rules.VolumeClock;
import dev.varve.storage.Cursor;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * The settings of an open volume. It keeps the {@code config} file, the journal's copy and the running volume in
 * agreement, and audits each change. Thread-safe.
 *
 * <p>A change goes to the file, then to the journal, and only then takes effect. After a crash in between, the next
 * open takes it for an edit of the file. So whatever uses a feature comes after the feature's name.
 */
public final class Settings {
    private static final String UNVERIFIED =
            "the journal has lost the settings, so they are taken unverified from config";

    private final Path folder;
    private final Index index;
    private final Admission admission;
    private final Retention retention;
    private final VolumeClock clock;
    private final @Nullable BucketMirror mirror;
    private final Cursor.Visitor<VolumeConfig> effect;
    private volatile VolumeConfig config;

    /** Taken before the tree's lock. A follower, which changes nothing, catches up without it. */
    private final Object changing = new Object();

    /**
     * What a change did.
     *
     * @param inEffect false if the value applies only from the next time that the volume is opened
     * @param turnedOn the names of the features that it turned on
     */
    public record Outcome(String key, String previous, String value, boolean inEffect, List<String> turnedOn) {
        public boolean changed() {
            return !previous.equals(value);
        }
    }

    /** {@code effect} hands changed settings to the parts of the volume that use them. */
    Settings(
            Path folder,
            VolumeConfig config,
            Index index,
            Admission admission,
            Namespace namespace,
            @Nullable BucketMirror mirror,
            Cursor.Visitor<VolumeConfig> effect) {
        this.folder = folder;
        this.config = config;
        this.index = index;
        this.admission = admission;
        this.retention = namespace.retention();
        this.clock = namespace.clock();
        this.mirror = mirror;
        this.effect = effect;
    }

    /**
     * The settings with which a volume opens. In an encrypted one, anybody may have edited the file, so they are the
     * journal's and the file is put right.
     */
    static VolumeConfig trusted(Path folder, VolumeConfig inFile, Index index, EngineOptions options)
            throws IOException {
        if (!inFile.has(Feature.ENCRYPT)) {

            return inFile;
        }
        byte[] row = index.get(Setting.CONFIG.key());
        if (row == null) {
            LoggerFactory.getLogger(Settings.class)
                    .warn("{} in {}; compare them with what they should be", UNVERIFIED, VolumeFolder.shown(folder));
            return inFile;
        }
        VolumeConfig recorded = VolumeConfig.recorded(row)
                .withFeatures(inFile.has(Feature.REPLICA) ? Set.of(Feature.REPLICA) : Set.of());
        if (!recorded.equals(inFile)) {
            LoggerFactory.getLogger(Settings.class)
                    .warn(
                            "{}/config differs from its authenticated copy, which counts instead; `varve set` changes a setting",
                            VolumeFolder.shown(folder));
            if (Files.isWritable(folder) && options.access() != EngineOptions.Access.READ_ONLY) {
                VolumeFolder.replaceConfig(folder, recorded);
            }
        }
        return recorded;
    }

    /** Refuses a key that cannot be set, or a value that makes no sense for it, whatever the volume. */
    public static void check(String key, String value) throws VarveException {
        if (RemoteSettings.isKey(key)) {
            RemoteSettings.check(key, value);
        } else {
            VolumeConfig.defaults().with(key, value);
        }
    }

    /** The settings in force. */
    public VolumeConfig config() {
        return config;
    }

    /** Every editable setting, those of a remote included, as its file spells it. */
    public Map<String, String> all() throws IOException {
        Map<String, String> all = new LinkedHashMap<>(config.texts());
        if (mirror != null) {
            all.putAll(RemoteSettings.read(folder).texts());
        }
        return all;
    }

    /** Changes one setting, durably. */
    public Outcome set(String key, String value, Caller caller) throws IOException {
        check(key, value);
        Outcome outcome;
        synchronized (changing) {
            outcome = RemoteSettings.isKey(key)
                    ? setRemote(key.toLowerCase(Locale.ROOT), value, caller)
                    : setConfig(ConfigKey.named(key), value, caller);
        }
        admission.sync();
        return outcome;
    }

    /** Turns a feature on, durably, without changing any setting. */
    public void turnOn(Feature feature, Caller caller) throws IOException {
        if (config.has(feature)) {
            return;
        }
        synchronized (changing) {
            admission.admitSmall();
            VolumeConfig next = successor(edited().withFeatures(Set.of(feature)));
            VolumeFolder.replaceConfig(folder, next);
            record(next, caller);
        }
        admission.sync();
    }

    /** At opening: journals and audits what has been edited in the file. */
    void adoptEdits(boolean readOnly) throws IOException {
        synchronized (changing) {
            VolumeConfig edited = successor(config);
            if (!readOnly && !edited.equals(config)) {
                VolumeFolder.replaceConfig(folder, edited);
            }
            record(edited, Caller.self());
            clock.assumePassed(dueBy());
        }
    }

    /**
     * For a folder that only follows another's journal: takes the settings from there. Its file gets them too, or
     * becoming the writer would bring back the old ones.
     */
    void followJournal(boolean replica) throws IOException {
        VolumeConfig recorded = recorded().withFeatures(replica ? Set.of(Feature.REPLICA) : Set.of());
        if (!recorded.equals(config)) {
            if (Files.isWritable(folder)) {
                VolumeFolder.replaceConfig(folder, recorded);
            }
            use(recorded);
        }
    }

    @GuardedBy("changing")
    private Outcome setConfig(ConfigKey<?> key, String value, Caller caller) throws IOException {
        admission.admitSmall();
        VolumeConfig before = config;
        VolumeConfig inFile = edited();
        VolumeConfig next = successor(inFile.with(key.name(), value));
        if (!next.equals(inFile)) {
            VolumeFolder.replaceConfig(folder, next);
        }
        record(next, caller);
        List<String> turnedOn = next.features().stream()
                .filter(feature -> !before.has(feature))
                .map(Feature::label)
                .sorted()
                .toList();
        return new Outcome(key.name(), before.text(key), next.text(key), true, turnedOn);
    }

    /** What a change starts from. The file has what was edited since opening, but is not trusted under encryption. */
    private VolumeConfig edited() throws IOException {
        return config.has(Feature.ENCRYPT) ? config : VolumeFolder.read(folder);
    }

    /** These belong to one folder, so a follower may change them too, though it has no log of its own to note that in. */
    @GuardedBy("changing")
    private Outcome setRemote(String key, String value, Caller caller) throws IOException {
        if (mirror == null) {
            throw new VarveException(
                    Reason.INVALID, key + " is a setting of a remote, and " + VolumeFolder.shown(folder) + " has none");
        }
        boolean writer = mirror.refusal() == null;
        if (writer) {
            admission.admitSmall();
        }
        String previous = Objects.requireNonNull(all().get(key));
        RemoteSettings next = RemoteSettings.change(folder, key, value);
        String now = Objects.requireNonNull(next.texts().get(key));
        if (writer && !now.equals(previous)) {
            retention.note(AuditEntry.Action.POLICY, describe(key, previous, now), caller);
        }
        return new Outcome(
                key, previous, now, now.equals(mirror.settings().texts().get(key)), List.of());
    }

    /** The settings as they may follow the journal's: what is fixed stays, and so does every feature. */
    private VolumeConfig successor(VolumeConfig wanted) throws IOException {
        VolumeConfig before = recorded();
        if (before.alignment() != wanted.alignment()) {
            throw fixed("align", before.alignment());
        }
        if (!config.id().equals(wanted.id())) {
            throw fixed("id", config.id());
        }
        // Files whose version alone is locked could otherwise be deleted for good.
        if (before.policy().keepsVersions() && !wanted.policy().keepsVersions()) {
            throw new VarveException(
                    Reason.REFUSED,
                    VolumeFolder.shown(folder) + "/config: versions cannot be turned off, since that would weaken"
                            + " what they protect; keep `versions = " + before.text(ConfigKey.VERSIONS)
                            + "`, or choose a shorter span");
        }
        return wanted.withFeatures(before.features()).without(Feature.REPLICA);
    }

    private VarveException fixed(String key, Object value) {
        return new VarveException(
                Reason.INVALID,
                VolumeFolder.shown(folder) + "/config: " + key + " cannot be changed; set it back to " + value);
    }

    @GuardedBy("changing")
    private void record(VolumeConfig next, Caller caller) throws IOException {
        if (!Arrays.equals(index.get(Setting.CONFIG.key()), next.encode())) {
            VolumeConfig before = recorded();
            List<String> changes = new ArrayList<>();
            for (ConfigKey<?> key : ConfigKey.ALL) {
                if (!before.get(key).equals(next.get(key))) {
                    changes.add(describe(key.name(), before.text(key), next.text(key)));
                }
            }
            if (next.has(Feature.ENCRYPT) && index.get(Setting.CONFIG.key()) == null) {
                changes.add(UNVERIFIED + ": " + next.texts());
            }
            if (!before.features().equals(next.features())) {
                changes.add("features = " + Feature.list(next.features()));
            }
            // Release 1.0 knows this action, so that a change of settings alone does not shut it out.
            if (!changes.isEmpty()) {
                retention.note(AuditEntry.Action.POLICY, String.join(", ", changes), caller);
            }
            Change change = new Change().put(Setting.CONFIG.key(), next.encode());
            // After a gap of unknown length the clock skips the spans of the day. A file may be waiting for longer
            // ones.
            if (before.policy().grace().millis() > next.policy().grace().millis()
                    || before.policy().lockAfter().millis()
                            > next.policy().lockAfter().millis()) {
                long due = Math.max(dueBy(), clock.dueBy(before.policy()));
                change.put(Setting.DUE_BY.key(), new Encoder().varint(due).toBytes());
            }
            index.apply(change);
        }
        if (!next.equals(config)) {
            use(next);
        }
    }

    private void use(VolumeConfig next) throws IOException {
        config = next;
        effect.visit(next);
    }

    private long dueBy() throws IOException {
        byte[] row = index.get(Setting.DUE_BY.key());
        return row == null ? 0 : new Decoder(row).varint();
    }

    private VolumeConfig recorded() throws IOException {
        byte[] recorded = index.get(Setting.CONFIG.key());
        return recorded == null ? config : VolumeConfig.recorded(recorded);
    }

    private static String describe(String key, String previous, String value) {
        return key + " = " + value + " (was " + (previous.isEmpty() ? "empty" : previous) + ")";
    }
}
