package dev.varve.namespace.inode;

import dev.varve.namespace.path.Name;
import java.time.Instant;
import java.util.Map;

/**
 * All that describes an entry apart from its name and a file's content.
 *
 * @param permissions the lower twelve bits of the mode
 * @param device for a device node, its {@code dev_t} as glibc encodes it
 * @param target for a symbolic link, where it points; otherwise empty
 * @param xattrs extended attributes; the arrays are not to be changed
 */
@SuppressWarnings("ArrayRecordComponent") // A carrier that is never compared.
public record Metadata(
        FileType type,
        int permissions,
        int uid,
        int gid,
        Instant accessed,
        Instant modified,
        long device,
        byte[] target,
        Map<Name, byte[]> xattrs) {

    public Metadata withXattrs(Map<Name, byte[]> others) {
        return new Metadata(type, permissions, uid, gid, accessed, modified, device, target, others);
    }
}
