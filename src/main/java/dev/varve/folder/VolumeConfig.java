package dev.varve.folder;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.split.Split;
import dev.varve.namespace.path.Glob;
import dev.varve.namespace.rules.Policy;
import dev.varve.namespace.rules.Span;
import dev.varve.storage.Compressor;
import dev.varve.storage.EditedText;
import dev.varve.storage.Framing;
import dev.varve.storage.Unknown;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The content of a volume's {@code config} file. The id and the alignment are fixed for life; the rest may be edited
 * while the volume is closed, and applies to what is stored afterwards.
 *
 * @param level the zstd level, or {@link Compressor#NONE}
 * @param split the default for generalized deduplication
 */
public record VolumeConfig(
        UUID id,
        int alignment,
        int level,
        boolean deviations,
        Policy policy,
        boolean checksumShared,
        boolean autoGc,
        Split split) {
    public static final int DEFAULT_LEVEL = 3;

    private static final int MAX_LEVEL = 19;
    private static final int MAX_GLOBS = 256;
    private static final String SEGMENTER = "buzhash32 window 63, 16K to 256K, mean 64K";

    /** The settings of a new volume, with a new id. The globs are spelt as the file needs them. */
    public static VolumeConfig of(int alignment, int level, boolean deviations, Policy policy) throws VarveException {
        List<String> globs = new ArrayList<>();
        for (String glob : policy.lockExclude()) {
            String plain = Glob.unambiguous(glob);
            if (!EditedText.decode(plain.getBytes(UTF_8), "the glob").equals(plain)) {
                throw SettingsFile.isNot(glob, "a glob that config can hold: write ? for its invisible character");
            }
            if (SettingsFile.COMMENT.matcher(" " + plain).find()) {
                throw SettingsFile.isNot(glob, "a glob that config can hold: write [#] for its #");
            }
            globs.add(plain);
        }
        return new VolumeConfig(
                UUID.randomUUID(),
                parseAlignment(Integer.toString(alignment)),
                level,
                deviations,
                new Policy(policy.grace(), policy.retain(), policy.lockAfter(), parseGlobs(String.join("/", globs))),
                true,
                true,
                Split.NONE);
    }

    public static VolumeConfig defaults() throws VarveException {
        return of(1, DEFAULT_LEVEL, true, Policy.DEFAULT);
    }

    public VolumeConfig withSplit(Split other) {
        return new VolumeConfig(id, alignment, level, deviations, policy, checksumShared, autoGc, other);
    }

    /** The level for {@code zstd}, {@code zstd:LEVEL} or {@code none}. */
    public static int parseCompression(String text) throws VarveException {
        Matcher parts = Pattern.compile("none|zstd(?: *: *([0-9]{1,2}))?")
                .matcher(text.strip().toLowerCase(Locale.ROOT));
        if (parts.matches() && parts.group(1) == null) {
            return parts.group().equals("none") ? Compressor.NONE : DEFAULT_LEVEL;
        }
        int level = parts.matches() ? Integer.parseInt(parts.group(1)) : 0;
        if (level < 1 || level > MAX_LEVEL) {
            throw SettingsFile.isNot(text, "a compression: write zstd, zstd:1 to zstd:" + MAX_LEVEL + ", or none");
        }
        return level;
    }

    /** The split for {@code CHUNK_BYTES:BITS[:le|be]} or {@code off}. */
    public static Split parseSplit(String text) throws VarveException {
        Matcher parts = Pattern.compile("off|([0-9]{1,9}) *: *([0-9]{1,9})(?: *: *(le|be))?")
                .matcher(text.strip().toLowerCase(Locale.ROOT));
        if (!parts.matches()) {
            throw SettingsFile.isNot(text, "valid: write CHUNK_BYTES:BITS[:le|be], like 2:4, or off");
        }
        if (parts.group(1) == null) {
            return Split.NONE;
        }
        int chunkBytes = Integer.parseInt(parts.group(1));
        int bits = Integer.parseInt(parts.group(2));
        if (!Split.isValid(chunkBytes, bits)) {
            throw SettingsFile.isNot(
                    text,
                    "valid: a chunk has 1 to " + Split.MAX_CHUNK_BYTES
                            + " bytes, and BITS must be fewer than its bits");
        }
        return new Split(chunkBytes, bits, "be".equals(parts.group(3)));
    }

    public static int parseAlignment(String text) throws VarveException {
        return SettingsFile.choice(text, "64", "1") ? 64 : 1;
    }

    /** Parses the journal's copy. That has passed a checksum, so what is not understood is a later release's. */
    public static VolumeConfig recorded(byte[] bytes) throws VarveException {
        try {
            return parse(bytes, "the journal's configuration");
        } catch (VarveException e) {
            throw e.reason() == Reason.UNSUPPORTED ? e : Unknown.of(String.valueOf(e.getMessage()));
        }
    }

    /** Parses the file's bytes; {@code origin} names it in messages. */
    static VolumeConfig parse(byte[] bytes, String origin) throws VarveException {
        return parse(new SettingsFile(bytes, origin));
    }

    static VolumeConfig parse(SettingsFile file) throws VarveException {
        file.takeFormat();
        file.take("segmenter", VolumeConfig::checkSegmenter);
        Policy policy = new Policy(
                file.take("grace", Span::parse),
                file.take("retain", Span::parse),
                file.take("lock-after", Span::parse),
                file.take("lock-exclude", VolumeConfig::parseGlobs));
        VolumeConfig config = new VolumeConfig(
                file.take("id", VolumeConfig::parseId),
                file.take("align", VolumeConfig::parseAlignment),
                file.take("compression", VolumeConfig::parseCompression),
                file.take("deviations", text -> SettingsFile.choice(text, "on", "off")),
                policy,
                file.take("verify-shared", text -> SettingsFile.choice(text, "checksum", "presence")),
                file.take("auto-gc", text -> SettingsFile.choice(text, "on", "off")),
                file.take("generalized", VolumeConfig::parseSplit));
        file.checkAllTaken();
        return config;
    }

    /** With {@code verify-shared = presence}, since a checksum in a bucket costs a download. */
    public VolumeConfig sharingByPresence() {
        return new VolumeConfig(id, alignment, level, deviations, policy, false, autoGc, split);
    }

    public String compression() {
        return level == Compressor.NONE ? "none" : "zstd:" + level;
    }

    public byte[] encode() {
        return String.join(
                        "\n",
                        "# A Varve volume. Do not change this part.",
                        "format = " + Framing.FORMAT,
                        "features =",
                        "id = " + id,
                        "segmenter = " + SEGMENTER,
                        "align = " + alignment,
                        "",
                        "# These may be changed while the volume is not in use. They apply to files stored afterwards.",
                        "compression = " + compression(),
                        "deviations = " + (deviations ? "on" : "off"),
                        policyLines("\n"),
                        "verify-shared = " + (checksumShared ? "checksum" : "presence"),
                        "auto-gc = " + (autoGc ? "on" : "off"),
                        "generalized = " + split,
                        "")
                .getBytes(UTF_8);
    }

    public String policyLines(String separator) {
        return String.join(
                separator,
                "grace = " + policy.grace(),
                "retain = " + policy.retain(),
                "lock-after = " + policy.lockAfter(),
                "lock-exclude = " + String.join(" / ", policy.lockExclude()));
    }

    /** No name contains a slash, so slashes separate the globs. */
    private static List<String> parseGlobs(String text) throws VarveException {
        List<String> globs = new ArrayList<>();
        for (String part : text.split("/", -1)) {
            String glob = part.strip();
            if (glob.isEmpty()) {
                continue;
            }
            // Taken as one glob, a list with commas or a comment would quietly match nothing, and its files lock.
            if (!Glob.unambiguous(glob).equals(glob)) {
                throw SettingsFile.isNot(
                        glob,
                        "clear: separate globs with /, and begin a comment with # and a space; as one glob, write it "
                                + Glob.unambiguous(glob));
            }
            globs.add(glob);
        }
        if (globs.size() > MAX_GLOBS) {
            throw new VarveException(Reason.INVALID, "there are " + globs.size() + " globs; the limit is " + MAX_GLOBS);
        }
        return globs;
    }

    private static String checkSegmenter(String text) throws VarveException {
        if (!text.replaceAll("\\s", "").equalsIgnoreCase(SEGMENTER.replace(" ", ""))) {
            throw SettingsFile.isNot(text, "valid: write " + SEGMENTER);
        }
        return SEGMENTER;
    }

    public static UUID parseId(String text) throws VarveException {
        try {
            return UUID.fromString(text);
        } catch (IllegalArgumentException e) {
            throw SettingsFile.isNot(text, "a volume id");
        }
    }
}
