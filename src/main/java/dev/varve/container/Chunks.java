package dev.varve.container;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Some of a stream that pg_dump has cut into chunks, joined again. Each chunk follows a sign byte and its length. */
public final class Chunks {
    /** The bytes before each chunk. */
    public static final int HEADER = 5;

    /** How many bytes of the file one joining looks at. */
    public static final int LOOKAHEAD = 1 << 20;

    private static final int MAX_LENGTH = 1 << 20;

    /** Shorter chunks than this on average end the joining, which bounds the list of them. */
    private static final int MEAN_LENGTH = 128;

    private final List<Integer> headers = new ArrayList<>();
    private byte[] bytes = new byte[0];
    private int length;

    /** Where in the joined bytes the last chunk ends, or would. */
    private int chunkEnd;

    /**
     * Joins from a position on, until the stream or the view ends.
     *
     * @param left how many bytes come before the first header
     * @param slack how many bytes the array is to have beyond the joined ones
     */
    public Chunks(View view, long from, int left, int slack) {
        long end = Math.min(view.end(), from + LOOKAHEAD);
        chunkEnd = left;
        for (long at = from; ; at += HEADER) {
            int count = (int) Math.min(chunkEnd - length, end - at);
            if (length + count + slack > bytes.length) {
                bytes = Arrays.copyOf(bytes, 2 * length + count + slack);
            }
            System.arraycopy(view.array(), view.index(at), bytes, length, count);
            length += count;
            at += count;
            int next = at + HEADER <= end ? lengthAt(view, at) : 0;
            if (next == 0 || headers.size() == LOOKAHEAD / MEAN_LENGTH) {
                break;
            }
            headers.add(length);
            chunkEnd += next;
        }
    }

    /** The length in a header, or 0 if there is none or it ends the stream. */
    static int lengthAt(View view, long position) {
        long length = view.number(position + 1, 4);
        return view.at(position) == 0 && length > 0 && length <= MAX_LENGTH ? (int) length : 0;
    }

    public byte[] bytes() {
        return bytes;
    }

    public int length() {
        return length;
    }

    /** For each header among the first {@code count} joined bytes, how many of those come before it. */
    public List<Integer> headersWithin(int count) {
        return headers.stream().filter(place -> place < count).toList();
    }

    /** How many bytes come between the first {@code count} joined ones and the next header. */
    public int leftAfter(int count) {
        return headers.stream().filter(place -> place >= count).findFirst().orElse(chunkEnd) - count;
    }
}
