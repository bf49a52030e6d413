package dev.varve.fuse;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import dev.varve.VarveException;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.Inode;
import dev.varve.namespace.path.Name;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import jnr.ffi.Pointer;
import org.jspecify.annotations.Nullable;

/**
 * One thread's buffer, the kernel's request that is in it, and what the callbacks have to say beyond what libfuse
 * carries. The offsets are those of {@code linux/fuse.h}.
 */
final class Request {
    static final int MAX_WRITE = 1 << 20;
    static final int BUFFER_SIZE = MAX_WRITE + 4096;

    static final int OPCODE = 4;
    static final int NODE = 16;
    static final int BODY = 40;

    private static final int UNIQUE = 8;
    private static final int UID = 24;
    private static final int GID = 28;
    private static final int PID = 32;

    private static final int MUCH_DATA = 32 << 10;

    private static final byte[] NO_NAME = {};

    private final Pointer buffer = FuseLibrary.allocate(BUFFER_SIZE);

    private int opcode;
    private long subject;
    private long other;
    private int newerFlags;
    private byte[] name = NO_NAME;
    private byte[] otherName = NO_NAME;
    private @Nullable Inode answer;
    private boolean attributesChanged;
    private boolean calledBack;

    /**
     * The most bytes that the kernel may read or write with one request. Each thread keeps that much of its buffer
     * resident, and libfuse allocates as much again for a read, so with little memory requests are smaller.
     */
    static int maxTransfer(long memory) {
        return memory >= 1 << 30 ? MAX_WRITE : (int) Math.max(128 << 10, memory / 2048);
    }

    Pointer buffer() {
        return buffer;
    }

    /** Takes up a request that has just been read. */
    void accept() {
        opcode = buffer.getInt(OPCODE);
        subject = buffer.getLongLong(NODE);
        newerFlags = 0;
        answer = null;
        attributesChanged = false;
        calledBack = false;
    }

    /**
     * Takes the nodes and names out of the request, and leaves libfuse only its root and a name that stands for all.
     * libfuse would make a node of each path, but the kernel must see one for each inode; {@link Nodes} keeps those.
     */
    void hideNodes() {
        buffer.putLongLong(NODE, Inode.ROOT);
        if (opcode == Opcode.LINK || opcode == Opcode.RENAME || opcode == Opcode.RENAME2) {
            other = longAt(0);
            buffer.putLongLong(BODY, Inode.ROOT);
        }
        int at = BODY + nameOffset();
        if (at < BODY) {
            return;
        }
        name = stringAt(at);
        if (opcode == Opcode.SYMLINK || opcode == Opcode.RENAME || opcode == Opcode.RENAME2) {
            otherName = stringAt(at + name.length + 1);
        }
        if (opcode != Opcode.UNLINK && opcode != Opcode.RMDIR && opcode != Opcode.RENAME && opcode != Opcode.RENAME2) {
            // libfuse makes one node for this name. No real name is equal to it, so nothing ever locks or removes it.
            buffer.putByte(at, (byte) '/');
            buffer.putByte(at + 1L, (byte) 0);
        }
    }

    /** What the kernel asked, even if libfuse has been told something else. */
    int opcode() {
        return opcode;
    }

    long unique() {
        return buffer.getLongLong(UNIQUE);
    }

    /** The node that the request is about: a file, or the folder of the name that it carries. */
    long subject() {
        return subject;
    }

    /** The folder that a rename moves to, or the file that is to be linked. */
    long other() {
        return other;
    }

    Name name() throws VarveException {
        return Name.of(name);
    }

    /** The new name of a rename, or the target of a symbolic link. */
    byte[] otherName() {
        return otherName;
    }

    /** A field of the request's body. */
    int intAt(int offset) {
        return buffer.getInt((long) BODY + offset);
    }

    long longAt(int offset) {
        return buffer.getLongLong((long) BODY + offset);
    }

    /** The flags that {@link Extensions} has taken out of the request, since libfuse 2 has no place for them. */
    int newerFlags() {
        return newerFlags;
    }

    void setNewerFlags(int flags) {
        newerFlags = flags;
    }

    Caller caller() {
        return new Caller(buffer.getInt(UID), buffer.getInt(GID));
    }

    /** 0 if the kernel asks on its own account. */
    int callingThread() {
        return buffer.getInt(PID);
    }

    /** Whether the request that has just been read is a large read or write. */
    boolean movesMuchData() {
        int asked = buffer.getInt(OPCODE);
        return (asked == Opcode.READ || asked == Opcode.WRITE) && intAt(16) > MUCH_DATA;
    }

    /** Whether the caller is root or a member of the group. The request names only the primary one, so this is slow. */
    boolean isRootOrInGroup(int gid) {
        if (caller().uid() == 0 || caller().gid() == gid) {
            return true;
        }
        try {
            return Files.readAllLines(Path.of("/proc/" + callingThread() + "/status"), ISO_8859_1).stream()
                    .filter(line -> line.startsWith("Groups:"))
                    .anyMatch(line -> List.of(line.split("\\s+")).contains(Integer.toUnsignedString(gid)));
        } catch (IOException e) {
            // The caller is hidden from this process, and gets the lesser privilege.
            return false;
        }
    }

    /** For a request that creates an entry. */
    int umask() {
        return switch (opcode) {
            case Opcode.MKDIR -> intAt(4);
            case Opcode.MKNOD, Opcode.CREATE -> intAt(8);
            default -> 0;
        };
    }

    /** Gives the reply the node and attributes that it is to show. */
    void setAnswer(Inode inode) {
        answer = inode;
    }

    boolean hasAnswer() {
        return answer != null;
    }

    Inode answer() {
        return requireNonNull(answer);
    }

    /** Notes that a callback has run to its end. */
    void noteCallback() {
        calledBack = true;
    }

    boolean wasCalledBack() {
        return calledBack;
    }

    /** Notes that the subject's attributes have changed in a way that the kernel does not expect. */
    void changeAttributes() {
        attributesChanged = true;
    }

    boolean hasChangedAttributes() {
        return attributesChanged;
    }

    /** Where in the body the name of a folder entry starts, or -1 if there is none. */
    private int nameOffset() {
        return switch (opcode) {
            case Opcode.LOOKUP, Opcode.SYMLINK, Opcode.UNLINK, Opcode.RMDIR -> 0;
            case Opcode.MKDIR, Opcode.LINK, Opcode.RENAME, Opcode.RENAME2 -> 8;
            case Opcode.MKNOD, Opcode.CREATE -> 16;
            default -> -1;
        };
    }

    private byte[] stringAt(int offset) {
        int length = 0;
        while (buffer.getByte((long) offset + length) != 0) {
            length++;
        }
        byte[] bytes = new byte[length];
        buffer.get(offset, bytes, 0, length);
        return bytes;
    }
}
