package dev.varve.namespace;

import static dev.varve.volume.TestVolume.CALLER;
import static dev.varve.volume.TestVolume.assertFails;
import static dev.varve.volume.TestVolume.path;
import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException.Reason;
import dev.varve.dedup.object.StoredObject;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.AttributeChange;
import dev.varve.namespace.inode.Metadata;
import dev.varve.namespace.path.Name;
import dev.varve.volume.TestVolume;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The times that changes set, and the ACLs that new entries inherit. */
class AttributesTest {
    @TempDir
    Path folder;

    private TestVolume volume;
    private Attributes attributes;

    @BeforeEach
    void create() throws IOException {
        volume = new TestVolume(folder);
        attributes = volume.namespace().attributes();
    }

    @AfterEach
    void check() throws IOException {
        try (TestVolume closing = volume) {
            closing.assertClean();
        }
    }

    @Test
    void aChangeSetsItsTimesAtOnceAndStoringItMovesNone() throws IOException {
        Instant last;
        try (OpenFile file = volume.create("/f")) {
            Instant written = tick();
            TestVolume.write(file, 0, new byte[] {1, 2});
            tick();
            assertTimes(written, written);
            file.sync();
            assertTimes(written, written);
            Instant truncated = tick();
            file.truncate(1);
            assertTimes(truncated, truncated);
            last = tick();
            attributes.set(file.node(), AttributeChange.times(null, Instant.EPOCH));
            tick();
            assertFails(Reason.TOO_LARGE, () -> TestVolume.write(file, 1L << 60, new byte[1]));
        }
        assertTimes(Instant.EPOCH, last);
        volume.open("/f", true).close();
        volume.reopen();
        assertTimes(Instant.EPOCH, last);
    }

    @Test
    void aDefaultAclTakesThePlaceOfTheUmask() throws IOException {
        Name access = Name.of("system.posix_acl_access");
        Name inherited = Name.of("system.posix_acl_default");
        Names names = volume.namespace().names();
        names.createFolders(path("/legal"), CALLER);
        assertThat(attributes.applyUmask(path("/legal/f"), 0666, 027)).isEqualTo(0640);
        attributes.setXattr(volume.node("/legal"), inherited, acl(7, 7), Attributes.Expect.ANY);
        assertThat(attributes.applyUmask(path("/legal/f"), 0666, 027)).isEqualTo(0666);

        names.createFolders(path("/legal/sub"), CALLER);
        assertThat(volume.stat("/legal/sub").permissions()).isEqualTo(0770);
        assertThat(attributes.getXattr(volume.node("/legal/sub"), inherited)).isEqualTo(acl(7, 7));
        volume.create("/legal/sub/f").close();
        assertThat(volume.stat("/legal/sub/f").permissions()).isEqualTo(0640);
        assertThat(attributes.listXattrs(volume.node("/legal/sub/f"))).containsExactly(access);
        assertThat(attributes.getXattr(volume.node("/legal/sub/f"), access)).isEqualTo(acl(6, 4));

        Metadata stream = attributes.withInheritedAcl(path("/legal/stream"), TestVolume.plainFile());
        assertThat(names.put(path("/legal/stream"), stream, StoredObject.EMPTY, false, CALLER)
                        .permissions())
                .isEqualTo(0660);
        volume.put("/legal/imported", new byte[1]);
        assertThat(attributes.listXattrs(volume.node("/legal/imported"))).isEmpty();
    }

    /** With an entry for the user 5, and nothing for others. */
    private static byte[] acl(int owner, int mask) {
        ByteBuffer acl = ByteBuffer.allocate(44).order(ByteOrder.LITTLE_ENDIAN).putInt(2);
        for (int[] entry : new int[][] {{1, owner, -1}, {2, 7, 5}, {4, 5, -1}, {16, mask, -1}, {32, 0, -1}}) {
            acl.putShort((short) entry[0]).putShort((short) entry[1]).putInt(entry[2]);
        }
        return acl.array();
    }

    private Instant tick() {
        volume.time.pass(Duration.ofMillis(10));
        return volume.time.now();
    }

    private void assertTimes(Instant modified, Instant changed) throws IOException {
        assertThat(volume.stat("/f").modified()).isEqualTo(modified);
        assertThat(volume.stat("/f").changed()).isEqualTo(changed);
    }
}
