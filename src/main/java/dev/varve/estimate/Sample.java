package dev.varve.estimate;

import dev.varve.VarveException;
import dev.varve.fingerprint.Fingerprint;
import dev.varve.storage.Decoder;
import dev.varve.storage.Encoder;
import java.io.IOException;
import java.nio.file.Path;
import java.security.MessageDigest;
import org.apache.commons.codec.digest.DigestUtils;

/**
 * The keys that a scan counts, and what each would cost if it occurred once. Immutable.
 *
 * @param costs for each key, the sum of its draws' compression ratios, in units of {@link #WHOLE}
 * @param filters for whole files, pairs: a length's or head's key with 1, or a file's version with its content's key
 */
@SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
record Sample(Settings settings, Census census, Effort effort, long[] keys, long[] costs, long[] filters) {
    /** The cost of one draw that does not compress. */
    static final long WHOLE = 1 << 24;

    /** What drawing it took. */
    record Effort(long bytesRead, long contexts) {}

    static Sample read(Path file) throws IOException {
        return PhaseFile.SAMPLE.read(file, Sample::decode);
    }

    void write(Path file) throws IOException {
        PhaseFile.SAMPLE.write(file, encode());
    }

    /** Ties a shard's counts to this sample. */
    long id() {
        Encoder out = encode();
        MessageDigest sha = DigestUtils.getSha256Digest();
        sha.update(out.array(), 0, out.size());
        return Fingerprint.of(sha.digest()).key();
    }

    private Encoder encode() {
        Accuracy accuracy = settings.accuracy();
        Encoder out = new Encoder(256 + 13 * keys.length + 8 * filters.length)
                .varint(settings.method().tag)
                .varint(settings.alignment())
                .varint(settings.level())
                .varint(Double.doubleToLongBits(accuracy.error()))
                .varint(Double.doubleToLongBits(accuracy.confidence()))
                .varint(Double.doubleToLongBits(accuracy.maxRatio()))
                .varint(settings.seed())
                .varint(census.entries())
                .varint(census.nameBytes())
                .varint(census.logicalBytes())
                .varint(census.dataBytes())
                .varint(census.listing())
                .varint(effort.bytesRead)
                .varint(effort.contexts)
                .varint(keys.length);
        for (int i = 0; i < keys.length; i++) {
            out.fixed(keys[i], Long.BYTES).varint(costs[i]);
        }
        out.varint(filters.length / 2);
        for (long word : filters) {
            out.varint(word);
        }
        return out;
    }

    private static Sample decode(Decoder in) throws VarveException {
        Settings settings = new Settings(
                Method.ofTag(in.varint()),
                in.upTo(64),
                in.upTo(Byte.MAX_VALUE),
                new Accuracy(real(in), real(in), real(in)),
                in.varint());
        if (settings.alignment() != 1 && settings.alignment() != 64) {
            throw Decoder.malformed("alignment");
        }
        Census census = new Census(in.varint(), in.varint(), in.varint(), in.varint(), in.varint());
        Effort effort = new Effort(in.varint(), in.varint());
        long[] keys = new long[in.count()];
        long[] costs = new long[keys.length];
        for (int i = 0; i < keys.length; i++) {
            keys[i] = in.fixed(Long.BYTES);
            costs[i] = in.varint();
        }
        long[] filters = new long[2 * in.count()];
        for (int i = 0; i < filters.length; i++) {
            filters[i] = in.varint();
        }
        return new Sample(settings, census, effort, keys, costs, filters);
    }

    private static double real(Decoder in) throws VarveException {
        return Double.longBitsToDouble(in.varint());
    }
}
