package dev.varve.container;

import java.util.ArrayDeque;
import java.util.Deque;
import org.jspecify.annotations.Nullable;

/**
 * Walks through one file, and stops at each place where a deflate stream seems to start. It never goes back, and never
 * asks a directory at the file's end, so no two streams overlap. For one thread.
 */
public final class Scanner {
    /** How many containers may lie one in another, without compression between them. */
    public static final int MAX_NESTING = 4;

    /** How many bytes it likes to see before it decides anything. */
    private static final int HEAD = 2048;

    private static final int TAR_BLOCK = 512;
    private static final String ZIP_MEMBER = "PK\3\4";
    private static final String GZIP_MEMBER = "\37\213\10";

    private enum Format {
        UNKNOWN,
        GZIP,
        ZIP,
        PDF,
        PG_DUMP,
        TAR,
        OTHER
    }

    /** A file, or a member of one. Scanning goes on at {@code after} when it is done. */
    private static final class Level {
        final long end;
        final long after;
        Format format = Format.UNKNOWN;

        /** The size that a pax header gave for a tar's next member, or -1. */
        long announced = -1;

        Level(long end, long after) {
            this.end = end;
            this.after = after;
        }
    }

    private final Deque<Level> levels = new ArrayDeque<>();
    private long position;
    private boolean waiting;

    public Scanner() {
        levels.push(new Level(Long.MAX_VALUE, Long.MAX_VALUE));
    }

    /** Whether a file that starts with this view is a gzip, zip or PDF file or a dump, as opposed to a tar or anything else. */
    public static boolean isCompressed(View view) {
        Format format = formatAt(view, 0);
        return format != Format.TAR && format != Format.OTHER;
    }

    /** No stream starts before this, and the next view should have all from here on. {@link Long#MAX_VALUE} at the end. */
    public long position() {
        return position;
    }

    /** The next stream that starts in the view, or null. After a stream, call {@link #passed} or {@link #failed}. */
    public @Nullable Found next(View view) {
        Found found = null;
        waiting = false;
        while (found == null && !waiting && position < view.end()) {
            Level level = levels.element();
            boolean searching = level.format == Format.ZIP || level.format == Format.PDF;
            if (searching && position < view.start() && view.start() < level.end) {
                position = view.start();
            } else if (position < view.start() || position >= level.end) {
                leave();
            } else if (sees(view, HEAD)) {
                found = step(view, level);
            }
        }
        return found;
    }

    /** The stream was valid, and ended here. */
    public void passed(long end) {
        position = end + (levels.element().format == Format.GZIP ? 8 : 0);
    }

    /** The stream is not followed beyond this position. */
    public void failed(long reached) {
        position = Math.max(position, reached);
        if (levels.element().format == Format.GZIP) {
            leave();
        }
    }

    private @Nullable Found step(View view, Level level) {
        switch (level.format) {
            case UNKNOWN -> level.format = formatAt(view, position);
            case TAR -> tarMember(view, level);
            case OTHER -> leave();
            case GZIP -> {
                return gzipMember(view, level);
            }
            case ZIP -> {
                return seek(view, level, ZIP_MEMBER) ? zipMember(view, level) : null;
            }
            case PDF -> {
                return seek(view, level, "stream") ? pdfStream(view, level) : null;
            }
            case PG_DUMP -> {
                return seek(view, level, "\0") ? dumpedData(view, level) : null;
            }
        }
        return null;
    }

    private static Format formatAt(View view, long start) {
        if (view.has(start + 257, "ustar") && tarSize(view, start) >= 0) {
            return Format.TAR;
        } else if (view.has(start, GZIP_MEMBER)) {
            return Format.GZIP;
        } else if (view.has(start, ZIP_MEMBER) || view.has(start, "PK\7\10" + ZIP_MEMBER)) {
            return Format.ZIP;
        } else if (view.has(start, "PGDMP")) {
            return Format.PG_DUMP;
        }
        // Some PDF files have a byte order mark or white space first.
        return view.find("%PDF-", start, start + 8) < start + 8 ? Format.PDF : Format.OTHER;
    }

    /** Moves on to a signature, and returns whether the bytes after it can be seen too. */
    private boolean seek(View view, Level level, String signature) {
        long stop = Math.min(level.end, view.isLast() || view.end() >= level.end ? view.end() : view.end() - HEAD + 1);
        position = view.find(signature, position, stop);
        return position < stop;
    }

    private @Nullable Found gzipMember(View view, Level level) {
        int flags = view.at(position + 3);
        long at = position + 10;
        at += (flags & 4) == 0 ? 0 : 2 + Math.max(0, view.number(at, 2));
        if (!view.has(position, GZIP_MEMBER) || flags >= 32) {
            leave();
        } else if (sees(view, at - position + HEAD - 10)) {
            long stop = at + HEAD - 16;
            for (int text = 8; text <= 16; text *= 2) {
                at = (flags & text) == 0 ? at : view.find("\0", at, stop) + 1;
            }
            return found(view, level, at + (flags & 2), Found.WHOLE);
        }
        return null;
    }

    private @Nullable Found zipMember(View view, Level level) {
        long header = 30 + Math.max(0, view.number(position + 26, 2)) + Math.max(0, view.number(position + 28, 2));
        if (!sees(view, header + 1)) {
            return null;
        }
        long flags = view.number(position + 6, 2);
        long method = view.number(position + 8, 2);
        long size = view.number(position + 18, 4);
        boolean encrypted = (flags & 0x41) != 0;
        if (method == 8 && !encrypted) {
            return found(view, level, position + header, Found.WHOLE);
        }
        position += header;
        long end = size > 0 && size < 0xffffffffL ? position + size : position;
        if (method == 0 && !encrypted) {
            enter(level, end, end);
        } else {
            position = Math.min(level.end, end);
        }
        return null;
    }

    private @Nullable Found pdfStream(View view, Level level) {
        position += "stream".length();
        position += view.at(position) == '\r' ? 1 : 0;
        position += view.at(position) == '\n' ? 1 : 0;
        return view.hasZlibHeader(position) ? found(view, level, position + 2, Found.WHOLE) : null;
    }

    private @Nullable Found dumpedData(View view, Level level) {
        int length = Chunks.lengthAt(view, position);
        long data = position + Chunks.HEADER;
        position++;
        return length > 2 && view.at(data) == 0x78 && view.hasZlibHeader(data)
                ? found(view, level, data + 2, length - 2)
                : null;
    }

    private void tarMember(View view, Level level) {
        long size = view.has(position + 257, "ustar") ? tarSize(view, position) : -1;
        int type = view.at(position + 156);
        if (size < 0) {
            leave();
            return;
        }
        position += TAR_BLOCK;
        boolean file = type == '0' || type == 0 || type == '7';
        size = file && level.announced >= 0 ? level.announced : size;
        level.announced = type == 'x' ? paxSize(view, Math.min(size, HEAD - TAR_BLOCK - 32)) : -1;
        enter(level, file ? position + size : position, position + (size + TAR_BLOCK - 1) / TAR_BLOCK * TAR_BLOCK);
    }

    /** The size in a tar header, in octal or in binary, or -1. */
    private static long tarSize(View view, long header) {
        long at = header + 124;
        if (view.has(at, "\200\0\0\0\0\0")) {
            return Long.reverseBytes(view.number(at + 8, 4) << 32 | view.number(at + 4, 4));
        }
        while (view.at(at) == ' ' && at < header + 135) {
            at++;
        }
        return digits(view, at, header + 136, 8);
    }

    private long paxSize(View view, long length) {
        long at = view.find(" size=", position, position + length);
        return at < position + length ? digits(view, at + 6, at + 22, 10) : -1;
    }

    private static long digits(View view, long from, long to, int radix) {
        long value = -1;
        for (long at = from; at < to && view.at(at) >= '0' && view.at(at) < '0' + radix; at++) {
            value = Math.max(0, value) * radix + view.at(at) - '0';
        }
        return value;
    }

    private @Nullable Found found(View view, Level level, long start, int chunk) {
        position = start;
        if (start >= Math.min(view.end(), level.end)) {
            leave();
            return null;
        }
        return new Found(start, level.end, chunk);
    }

    /** Looks into the member that starts at the position. */
    private void enter(Level outer, long end, long after) {
        if (end > position && levels.size() < MAX_NESTING) {
            levels.push(new Level(Math.min(outer.end, end), Math.min(outer.end, after)));
        } else {
            position = Math.min(outer.end, after);
        }
    }

    private void leave() {
        position = levels.pop().after;
    }

    /** Whether the view has this many bytes from the position on, or all that there are. If not, scanning waits. */
    private boolean sees(View view, long count) {
        waiting = !view.isLast() && Math.min(position + count, levels.element().end) > view.end();
        return !waiting;
    }
}
