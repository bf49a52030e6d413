package dev.varve.control;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.varve.libc.HostEntry;
import dev.varve.libc.HostFile;
import dev.varve.libc.HostPaths;
import dev.varve.libc.Libc;
import dev.varve.namespace.inode.Caller;
import java.io.IOException;
import java.net.StandardProtocolFamily;
import java.net.UnixDomainSocketAddress;
import java.nio.channels.ServerSocketChannel;
import java.nio.channels.SocketChannel;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.nio.file.attribute.UserPrincipal;
import jdk.net.ExtendedSocketOptions;

/** The socket in a volume's folder. */
final class SocketFile {
    private static final String NAME = "socket";
    /** A socket's address holds 107 bytes, and the JDK takes a few less. */
    private static final int MAX_ADDRESS = 100;

    private final Path folder;
    private final Path path;

    private interface Use {
        void of(UnixDomainSocketAddress address) throws IOException;
    }

    SocketFile(Path folder) {
        this.folder = folder;
        this.path = folder.resolve(NAME);
    }

    /** Only the volume's owning process may call it: a socket that is there is taken for a dead owner's. */
    ServerSocketChannel listen() throws IOException {
        delete();
        ServerSocketChannel listener = ServerSocketChannel.open(StandardProtocolFamily.UNIX);
        try {
            withAddress(address -> listener.bind(address, 256));
            Files.setPosixFilePermissions(path, PosixFilePermissions.fromString("rw-------"));
            int owner = owner();
            if (Caller.self().uid() == 0 && owner != 0) {
                Files.setAttribute(path, "unix:uid", owner, LinkOption.NOFOLLOW_LINKS);
            }
            return listener;
        } catch (IOException | RuntimeException e) {
            listener.close();
            throw e;
        }
    }

    /** Returns a channel in non-blocking mode, so that an owner that has stopped accepting cannot hold it up. */
    SocketChannel connect() throws IOException {
        SocketChannel channel = SocketChannel.open(StandardProtocolFamily.UNIX);
        try {
            channel.configureBlocking(false);
            withAddress(channel::connect);
            channel.finishConnect();
            return channel;
        } catch (IOException | RuntimeException e) {
            channel.close();
            throw e;
        }
    }

    /** Whether the other end is who it says, and is root, this process's user, or the owner of the volume's folder. */
    boolean admits(SocketChannel channel, int claimedUid) throws IOException {
        UserPrincipal peer =
                channel.getOption(ExtendedSocketOptions.SO_PEERCRED).user();
        UserPrincipal claimed = FileSystems.getDefault()
                .getUserPrincipalLookupService()
                .lookupPrincipalByName(Integer.toString(claimedUid));
        return peer.equals(claimed)
                && (claimedUid == 0 || claimedUid == Caller.self().uid() || claimedUid == owner());
    }

    void delete() throws IOException {
        Files.deleteIfExists(path);
    }

    private int owner() throws IOException {
        return (Integer) Files.getAttribute(folder, "unix:uid");
    }

    private void withAddress(Use use) throws IOException {
        if (path.toString().getBytes(UTF_8).length <= MAX_ADDRESS) {
            use.of(UnixDomainSocketAddress.of(path));
            return;
        }
        try (HostFile open = HostEntry.of(folder).open(Libc.O_PATH | Libc.O_DIRECTORY)) {
            use.of(UnixDomainSocketAddress.of(
                    HostPaths.toPath(open.entry(NAME.getBytes(UTF_8)).path())));
        }
    }
}
