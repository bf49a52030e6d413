package dev.varve.dedup.unpack;

import com.github.luben.zstd.Zstd;
import dev.varve.VarveException;
import dev.varve.container.Chunks;
import dev.varve.deflate.Describer;
import dev.varve.deflate.Span;
import dev.varve.fingerprint.Merkle;
import dev.varve.storage.Encoder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * Works out the stored form of one stretch, and proves it: a reader's own code must make the very bytes from it. A span
 * that does not pay stays as it is, and so does the whole stretch if the proof fails. Any thread may run it.
 */
final class Proof {
    /** What a stream's first span may take when it is stored and shares nothing, in per cent of what it takes as it is. */
    private static final int FIRST_COST = 115;

    /** The same for later spans. Giving up on one gives up on all that follow. */
    private static final int LATER_COST = 150;

    /** Compression is estimated as a volume does it by default. */
    private static final int LEVEL = 3;

    private static final int FRAME = 256 << 10;

    private final Merkle merkle;
    private final Describer describer;
    private final byte[] file;
    private final List<Member> members;

    /** One deflate stream. */
    static final class Stream {
        /** Set once one of its spans is stored as it is. Those after it then have no history. */
        volatile boolean givenUp;
    }

    /**
     * A span, at an offset of the stretch.
     *
     * @param headers the places in the span at which the file has the header of a chunk
     */
    record Member(Stream stream, Span span, int offset, List<Integer> headers) {
        int end() {
            return offset + span.packedLength() + Chunks.HEADER * headers.size();
        }
    }

    /**
     * @param stretch null if the bytes are to be stored as they are
     * @param left the streams that have a span here which is not unpacked
     */
    record Outcome(@Nullable Stretch stretch, List<Stream> left) {}

    Proof(Merkle merkle, Describer describer, byte[] file, List<Member> members) {
        this.merkle = merkle;
        this.describer = describer;
        this.file = file;
        this.members = members;
    }

    byte[] file() {
        return file;
    }

    /** Runs again without the first span, whose history has not been stored after all. */
    Outcome withoutHistory() {
        members.get(0).stream.givenUp = true;
        return run();
    }

    Outcome verbatim() {
        return new Outcome(null, members.stream().map(Member::stream).toList());
    }

    Outcome run() {
        try {
            return prove();
        } catch (RuntimeException e) {
            return giveUp(e.toString());
        }
    }

    private Outcome prove() {
        if (describer.isConfident() && !members.isEmpty()) {
            // If the guess holds, the search for matches runs once and not twice.
            Outcome guessed = assemble(true);
            boolean holds = holds(guessed);
            describer.noteExact(holds);
            if (holds) {
                return guessed;
            }
        }
        Outcome outcome = assemble(false);
        return holds(outcome) ? outcome : giveUp("other bytes came back");
    }

    /** No input should lead here, but a fault in describing a stream is no reason to refuse its file. */
    private Outcome giveUp(String reason) {
        LoggerFactory.getLogger(Proof.class)
                .warn("A deflate stream did not repack as it should, and is stored as it is: {}", reason);
        return verbatim();
    }

    private boolean holds(Outcome outcome) {
        try {
            return outcome.stretch == null || Arrays.equals(outcome.stretch.rebuild(merkle), file);
        } catch (VarveException e) {
            return false;
        }
    }

    private Outcome assemble(boolean guess) {
        List<Member> kept = new ArrayList<>();
        List<Stream> left = new ArrayList<>();
        Encoder spans = new Encoder();
        int textLength = file.length;
        int done = 0;
        for (Member member : members) {
            Span span = member.span;
            byte[] description =
                    member.stream.givenUp ? null : guess ? describer.guess(span) : describer.describe(span);
            if (description == null || !pays(span, description.length)) {
                left.add(member.stream);
                continue;
            }
            spans.varint(member.offset - done).varint(span.textLength()).varint(span.packedLength());
            addHeaders(member, spans.sized(description));
            textLength += span.textLength() - (member.end() - member.offset);
            done = member.end();
            kept.add(member);
        }
        // A reader refuses a larger stretch, and rebuilding it would not show that.
        if (kept.isEmpty() || Math.max(2 * spans.size(), Math.max(textLength, file.length)) > Stretch.MAX_BYTES) {
            return verbatim();
        }
        int history = kept.get(0).span.historyLength();
        byte[] corrections = new Encoder()
                .raw(Stretch.digest(merkle, file, 0, file.length).toBytes())
                .varint(history)
                .raw(spans.array(), 0, spans.size())
                .toBytes();
        return new Outcome(new Stretch(text(kept, history + textLength), history, corrections, file.length), left);
    }

    private void addHeaders(Member member, Encoder out) {
        out.varint(member.headers.size());
        int before = 0;
        int at = member.offset;
        for (int place : member.headers) {
            at += place - before;
            out.varint(place - before).varint(Chunks.HEADER).raw(file, at, Chunks.HEADER);
            at += Chunks.HEADER;
            before = place;
        }
    }

    /** Only a stretch's first span has history, and nothing then comes before it. */
    private byte[] text(List<Member> kept, int length) {
        byte[] first = kept.get(0).span.tokens().text();
        if (kept.size() == 1 && first.length == length) {
            return first;
        }
        Encoder text = new Encoder(length);
        int done = 0;
        for (Member member : kept) {
            text.raw(file, done, member.offset - done).raw(member.span.tokens().text());
            done = member.end();
        }
        return text.raw(file, done, file.length - done).array();
    }

    private static boolean pays(Span span, int described) {
        if (described <= span.packedLength() / 32 + 48) {
            return true;
        }
        byte[] text = span.tokens().text();
        byte[] scratch = new byte[(int) Zstd.compressBound(Math.min(FRAME, text.length))];
        long stored = described;
        for (int at = span.historyLength(); at < text.length; at += FRAME) {
            stored += Zstd.compressByteArray(
                    scratch, 0, scratch.length, text, at, Math.min(FRAME, text.length - at), LEVEL);
        }
        return 100 * stored <= (long) span.packedLength() * (span.historyLength() == 0 ? FIRST_COST : LATER_COST);
    }
}
