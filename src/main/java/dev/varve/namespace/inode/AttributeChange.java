package dev.varve.namespace.inode;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** New values for some of an entry's attributes; null leaves one as it is. */
public record AttributeChange(
        @Nullable Integer permissions,
        @Nullable Integer uid,
        @Nullable Integer gid,
        @Nullable Instant accessed,
        @Nullable Instant modified) {

    public static AttributeChange permissions(int permissions) {
        return new AttributeChange(permissions, null, null, null, null);
    }

    public static AttributeChange owner(@Nullable Integer uid, @Nullable Integer gid) {
        return new AttributeChange(null, uid, gid, null, null);
    }

    public static AttributeChange times(@Nullable Instant accessed, @Nullable Instant modified) {
        return new AttributeChange(null, null, null, accessed, modified);
    }
}
