package dev.varve.replica;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.folder.VolumeFolder;
import dev.varve.keys.AmbientKeys;
import dev.varve.storage.LocalStorage;
import java.io.BufferedInputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The far end of an {@link SshChannel}. It greets, takes a folder's path as the first message, and then answers calls on
 * that folder until its input ends. Each message is a {@code u32} length and that many bytes.
 */
public final class Receiver {
    private Receiver() {}

    /** With {@code within}, it serves only that folder and those beneath it. */
    public static void serve(InputStream input, OutputStream output, @Nullable Path within) throws IOException {
        DataInputStream in = new DataInputStream(new BufferedInputStream(input));
        DataOutputStream out = new DataOutputStream(output);
        out.write(TargetProtocol.GREETING.getBytes(UTF_8));
        out.flush();
        byte[] path = read(in);
        if (path == null) {
            return;
        }
        Path folder = resolve(new String(path, UTF_8), within);
        try (Target target = new FolderTarget(folder, new LocalStorage(folder), AmbientKeys.usual())) {
            TargetServer server = new TargetServer(target);
            for (byte[] message = read(in); message != null; message = read(in)) {
                byte[] answer = server.answer(message);
                write(out, answer, answer.length);
                out.flush();
            }
        }
    }

    static void write(DataOutputStream out, byte[] message, int length) throws IOException {
        out.writeInt(length);
        out.write(message, 0, length);
    }

    /** The next message, or null if the other end has gone away. */
    static byte @Nullable [] read(DataInputStream in) throws IOException {
        try {
            int length = in.readInt();
            if (length < 0 || length > TargetProtocol.MAX_MESSAGE) {
                throw TargetProtocol.violation();
            }
            byte[] message = new byte[length];
            in.readFully(message);
            return message;
        } catch (EOFException e) {
            return null;
        }
    }

    /** A relative path starts at the working folder, which under ssh is the user's home. */
    private static Path resolve(String path, @Nullable Path within) throws IOException {
        Path folder = TargetAddress.realPath(TargetAddress.parsePath(path));
        if (within != null && !folder.startsWith(within.toRealPath())) {
            throw new VarveException(
                    Reason.REFUSED,
                    "only " + VolumeFolder.shown(within) + " and the folders beneath it are served here");
        }
        return folder;
    }
}
