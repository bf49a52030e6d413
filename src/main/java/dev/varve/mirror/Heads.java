package dev.varve.mirror;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.folder.Feature;
import dev.varve.folder.SettingsFile;
import dev.varve.storage.Bucket;
import dev.varve.storage.BucketAddress;
import dev.varve.storage.Framing;
import java.io.IOException;
import java.nio.file.NoSuchFileException;
import java.security.SecureRandom;
import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * The bucket's {@code heads/} folder, where writers claim epochs and publish heads. No name is ever written twice, so
 * neither a late request nor the lack of conditional writes can undo anything.
 *
 * <p>A successor writes its claim and then reads the newest head; a writer publishes a head and then looks for claims.
 * So a head that was followed by no claim is part of every later state, and what it made obsolete may be deleted.
 */
public final class Heads {
    static final String FOLDER = "heads/";

    private static final Pattern HEAD = Pattern.compile("heads/[0-7][0-9a-f]{7}-[0-7][0-9a-f]{15}\\.head");
    private static final Pattern CLAIM = Pattern.compile("heads/[0-7][0-9a-f]{7}-[0-9a-f]{16}\\.claim");
    private static final int MAX_HEAD = 1 << 20;
    private static final int TRIES = 5;
    private static final int KEPT = 2;

    /** How far before a folder's last head its first listing begins, to find heads that a failed sync has left. */
    private static final int LOOK_BACK = 16;

    private final Bucket bucket;
    private final BucketAddress address;

    /** Listings begin after this name: in a bucket with versions, a delete marker for each pruned head precedes it. */
    private volatile String start = "";

    /** Names in the folder, in order. */
    public record Listing(List<String> heads, List<String> claims) {
        public int newestEpoch() {
            return claims.isEmpty() ? 0 : epochOf(claims.get(claims.size() - 1));
        }

        /** Empty if there is none. */
        public String newestHead() {
            return heads.isEmpty() ? "" : heads.get(heads.size() - 1);
        }
    }

    /** {@code settled} unless someone has claimed a later epoch, and may have begun from an earlier head. */
    public record Newest(String name, Head head, Set<Feature> features, boolean settled) {
        public boolean isReplica() {
            return features.contains(Feature.REPLICA);
        }
    }

    public Heads(Bucket bucket, BucketAddress address) {
        this.bucket = bucket;
        this.address = address;
    }

    /** Spares the first listing what a folder has long left behind. */
    void resume(RemoteState state) {
        start = state.offered() > KEPT ? stem(state.epoch(), Math.max(0, state.offered() - LOOK_BACK)) : "";
    }

    static int epochOf(String name) {
        return HexFormat.fromHexDigits(name, FOLDER.length(), FOLDER.length() + 8);
    }

    public static long serialOf(String head) {
        return HexFormat.fromHexDigitsToLong(head, FOLDER.length() + 9, FOLDER.length() + 25);
    }

    public static String headName(int epoch, long serial) {
        return stem(epoch, serial) + ".head";
    }

    static String checkClaim(String name) throws VarveException {
        if (!CLAIM.matcher(name).matches()) {
            throw new VarveException(Reason.INVALID, "not a claim");
        }
        return name;
    }

    /** The heads that are left, and the claims from their epochs on. */
    public Listing list() throws IOException {
        String after = start;
        Listing listing = listAfter(after);
        if (!after.isEmpty() && (listing.heads().isEmpty() || listing.claims().isEmpty())) {
            // The bucket has been rolled back, or holds something else.
            listing = listAfter("");
        }
        start = listing.heads().isEmpty() ? "" : listing.heads().get(0).replace(".head", "");
        return listing;
    }

    private Listing listAfter(String after) throws IOException {
        List<String> names = bucket.list(FOLDER, after, Integer.MAX_VALUE).stream()
                .map(Bucket.Item::name)
                .toList();
        return new Listing(
                names.stream().filter(HEAD.asMatchPredicate()).toList(),
                names.stream().filter(CLAIM.asMatchPredicate()).toList());
    }

    /** The newest head. It is not fetched if it is still the one that is {@code known}. */
    public Newest newest(@Nullable Newest known) throws IOException {
        for (int tries = 1; ; tries++) {
            Listing listing = list();
            String name = listing.newestHead();
            if (name.isEmpty()) {
                throw noVolume();
            }
            try {
                Newest found = known != null && known.name().equals(name) ? known : read(name);
                return new Newest(name, found.head(), found.features(), listing.newestEpoch() <= epochOf(name));
            } catch (NoSuchFileException e) {
                // The writer has replaced it since the listing.
                if (tries == TRIES) {
                    throw new VarveException(
                            Reason.UNAVAILABLE, address + " lists " + name + " but does not have it", e);
                }
            }
        }
    }

    /** Claims an epoch, and returns the claim's name. Of several that try at once, at most one succeeds. */
    public String claim(int epoch) throws IOException {
        String name = stem(epoch, new SecureRandom().nextLong()) + ".claim";
        bucket.put(name, (Instant.now() + "\n").getBytes(UTF_8));
        if (list().claims().stream().anyMatch(other -> epochOf(other) >= epoch && !other.equals(name))) {
            bucket.delete(name);
            throw new VarveException(Reason.BUSY, "another machine is becoming the writer of " + address);
        }
        return name;
    }

    public void publish(Head head, Set<Feature> features, long serial) throws IOException {
        bucket.put(headName(head.epoch(), serial), text(head, features).getBytes(UTF_8));
    }

    static String text(Head head, Set<Feature> features) {
        return ("format = " + Framing.FORMAT + "\nfeatures = " + Feature.list(features)).strip() + "\n" + head.encode();
    }

    /** Deletes all heads but the last two. Claims stay, since they are what tells an old writer to stop. */
    public void prune(Listing listing) throws IOException {
        for (String name :
                listing.heads().subList(0, Math.max(0, listing.heads().size() - KEPT))) {
            bucket.delete(name);
        }
    }

    VarveException noVolume() {
        return Bucket.refusal(address + " holds no Varve volume");
    }

    private Newest read(String name) throws IOException {
        SettingsFile file = new SettingsFile(bucket.read(name, 0, MAX_HEAD), address.url() + "/" + name);
        Set<Feature> features = file.takeFormat();
        return new Newest(name, Head.parse(file), features, false);
    }

    private static String stem(int epoch, long number) {
        return FOLDER + HexFormat.of().toHexDigits(epoch) + "-" + HexFormat.of().toHexDigits(number);
    }
}
