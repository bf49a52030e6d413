package dev.varve.mirror;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.folder.SettingsFile;
import dev.varve.folder.VolumeFolder;
import dev.varve.namespace.rules.Span;
import dev.varve.storage.Bucket;
import dev.varve.storage.BucketAddress;
import dev.varve.storage.LocalStorage;
import dev.varve.storage.Sizes;
import dev.varve.storage.s3.S3Bucket;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The content of a volume's {@code remote} file, which belongs to one folder and is not journalled.
 *
 * @param cache the most that packs may take on the local disk, those still to upload included
 * @param syncEvery how often a writer brings the bucket up to date, and a follower looks at it
 * @param keepDeleted how long a file that the volume no longer needs stays in the bucket, for followers
 * @param timeout when a request, with its retries, gives up
 */
public record RemoteSettings(BucketAddress address, long cache, Span syncEvery, Span keepDeleted, Span timeout) {
    public static final long DEFAULT_CACHE = 10L << 30;

    /** Where the settings wait while a volume is given its remote. */
    static final String STAGE = "remote.stage";

    private static final long MIN_CACHE = 4 << 20;
    private static final long MAX_CACHE = 1L << 50;
    private static final String UNITS = "KMGT";

    // Letter case means nothing in these. It does in a bucket's name, a prefix, and a region that a site has named.
    private static final Pattern SERVER = Pattern.compile("(?i)^https?://[^/]*");
    private static final Pattern AWS_REGION = Pattern.compile("(?i)^[a-z]{2}(-[a-z]+){1,2}-[0-9]$");

    private static final Map<String, SettingsFile.Parser<?>> TUNABLE = Map.of(
            "cache", RemoteSettings::parseCache,
            "sync-every", RemoteSettings::parsePeriod,
            "keep-deleted", Span::parse,
            "timeout", RemoteSettings::parsePeriod);

    public static RemoteSettings of(BucketAddress address, long cache) throws VarveException {
        return new RemoteSettings(address, cache, Span.parse("30s"), Span.parse("12h"), Span.parse("30s"));
    }

    public static long parseCache(String text) throws VarveException {
        long size = Sizes.parse(text);
        if (size >= MIN_CACHE && size <= MAX_CACHE) {
            return size;
        }
        throw new VarveException(Reason.INVALID, "write a size such as 512M or 10G, from 4M to 1024T");
    }

    /** Whether the file has this key, in any letter case. */
    public static boolean isKey(String key) {
        String name = key.toLowerCase(Locale.ROOT);
        return TUNABLE.containsKey(name) || List.of("url", "endpoint", "region").contains(name);
    }

    /** Refuses what {@link #change} would. A wrong address would shut out the command that could correct it. */
    public static void check(String key, String value) throws VarveException {
        String name = key.toLowerCase(Locale.ROOT);
        SettingsFile.Parser<?> parser = TUNABLE.get(name);
        if (parser == null) {
            throw new VarveException(
                    Reason.INVALID,
                    name + " says where the volume is: edit it in VOLUME/remote while the volume is not in use");
        }
        try {
            parser.parse(value);
        } catch (VarveException e) {
            throw new VarveException(Reason.INVALID, name + ": " + e.getMessage(), e);
        }
    }

    /** Changes one line of a volume's file, and returns its settings as they then are. */
    public static RemoteSettings change(Path volume, String key, String value) throws IOException {
        check(key, value);
        Path file = volume.resolve(BucketMirror.SETTINGS);
        VolumeFolder.replace(file, RemoteState.load(file).edited(Map.of(key, value.strip()), Set.of()));
        return read(volume);
    }

    public static RemoteSettings read(Path volume) throws IOException {
        Path staged = volume.resolve(STAGE).resolve(BucketMirror.SETTINGS);
        if (Files.exists(staged) && Files.notExists(volume.resolve(BucketMirror.SETTINGS))) {
            Files.move(staged, volume.resolve(BucketMirror.SETTINGS), StandardCopyOption.ATOMIC_MOVE);
            LocalStorage.force(volume);
            Files.delete(volume.resolve(STAGE));
        }
        SettingsFile file = RemoteState.load(volume.resolve(BucketMirror.SETTINGS));
        RemoteSettings settings = new RemoteSettings(
                new BucketAddress(
                        file.take("url", BucketAddress::parseUrl),
                        file.take("endpoint", text -> BucketAddress.parseEndpoint(lower(SERVER, text))),
                        file.take("region", text -> BucketAddress.parseRegion(lower(AWS_REGION, text)))),
                file.take("cache", RemoteSettings::parseCache),
                file.take("sync-every", RemoteSettings::parsePeriod),
                file.take("keep-deleted", Span::parse),
                file.take("timeout", RemoteSettings::parsePeriod));
        file.checkAllTaken();
        return settings;
    }

    /** The keys and values, as the file spells them. */
    public Map<String, String> texts() {
        int unit = Math.min(UNITS.length(), Long.numberOfTrailingZeros(cache) / 10);
        Map<String, String> texts = new LinkedHashMap<>();
        texts.put("url", address.url());
        texts.put("endpoint", address.endpoint());
        texts.put("region", address.region());
        texts.put("cache", (cache >> (10 * unit)) + (unit == 0 ? "" : UNITS.substring(unit - 1, unit)));
        texts.put("sync-every", syncEvery.toString());
        texts.put("keep-deleted", keepDeleted.toString());
        texts.put("timeout", timeout.toString());
        return texts;
    }

    void write(Path volume) throws IOException {
        StringBuilder text = new StringBuilder(
                "# Where this volume is kept. These may be changed while it is not in use. Credentials do not go here.\n");
        texts().forEach((key, value) -> text.append(key + " = " + value + "\n"));
        VolumeFolder.replace(
                volume.resolve(BucketMirror.SETTINGS), text.toString().getBytes(UTF_8));
    }

    /** What a new folder saves, so that it reaches the same server under any environment. */
    RemoteSettings resolved() throws VarveException {
        checkClient();
        return new RemoteSettings(S3Bucket.resolve(address), cache, syncEvery, keepDeleted, timeout);
    }

    public Bucket connect() throws VarveException {
        checkClient();
        return S3Bucket.open(address, Duration.ofMillis(timeout.millis()));
    }

    private static void checkClient() throws VarveException {
        if (RemoteSettings.class.getClassLoader().getResource("software/amazon/awssdk/services/s3/S3Client.class")
                == null) {
            throw new VarveException(
                    Reason.UNSUPPORTED,
                    "a bucket needs the S3 client, which dev.varve:varve-lean leaves out; depend on dev.varve:varve");
        }
    }

    private static String lower(Pattern part, String text) {
        return part.matcher(text)
                .replaceFirst(found -> Matcher.quoteReplacement(found.group().toLowerCase(Locale.ROOT)));
    }

    private static Span parsePeriod(String text) throws VarveException {
        Span span = Span.parse(text);
        if (span.millis() == 0 || span.millis() > TimeUnit.DAYS.toMillis(1)) {
            throw new VarveException(Reason.INVALID, "write a time from 1s to 1d");
        }
        return span;
    }
}
