package dev.varve.fuse;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.VarveException;
import dev.varve.libc.Errno;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.inode.Inode;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import jnr.ffi.Pointer;
import org.junit.jupiter.api.Test;

/** What reaches the kernel, by the layouts of {@code linux/fuse.h}. */
class RepliesTest {
    private static final int FSYNC = 20;
    private static final long UNIQUE = 42;

    private final Request request = new Request();
    private final Pointer memory = FuseLibrary.allocate(4096);
    private final List<ByteBuffer> sent = new ArrayList<>();
    private final Replies replies;

    RepliesTest() throws VarveException {
        replies = new Replies(this::record, MountOptions.parse("entry_timeout=7,entry_timeout=2.5"), FileHandles.NONE);
    }

    private int record(Pointer vectors, int count) {
        ByteBuffer message = ByteBuffer.allocate(256).order(ByteOrder.nativeOrder());
        for (int i = 0; i < count; i++) {
            byte[] part = new byte[(int) vectors.getLongLong(16L * i + 8)];
            FuseLibrary.at(vectors.getLongLong(16L * i)).get(0, part, 0, part.length);
            message.put(part);
        }
        sent.add(message.flip());
        return 0;
    }

    @Test
    void aSuccessThatNoCallbackReportedIsAnError() {
        receive(FSYNC);
        request.noteCallback();
        succeed(0);
        receive(FSYNC);
        succeed(0);
        assertThat(sent).extracting(reply -> reply.getInt(4)).containsExactly(0, -Errno.EIO);
        assertThat(sent).allMatch(reply -> reply.limit() == 16 && reply.getInt(0) == 16 && reply.getLong(8) == UNIQUE);
    }

    @Test
    void onlyFeaturesThatTheKernelOffersAreAccepted() {
        receive(Opcode.INIT);
        int maxPages = 1 << 22;
        int writeBackCache = 1 << 16;
        request.buffer().putInt(40 + 12, maxPages | writeBackCache);
        // A kernel that announces no second word of features has not sent these bytes.
        request.buffer().putInt(40 + 16, -1);
        memory.setMemory(0, 24, (byte) 0);
        // libfuse offers file handles to NFS, which must be taken back.
        memory.putInt(12, 1 << 4);
        Extensions.agree(request, memory, 24, false, 1 << 30);
        replies.send(request, Extensions.INIT_BODY);
        ByteBuffer reply = sent.get(0);
        assertThat(reply.getInt(0)).isEqualTo(reply.limit()).isEqualTo(16 + 64);
        assertThat(reply.getInt(4)).isZero();
        assertThat(reply.getInt(16 + 12)).isEqualTo(maxPages);
        assertThat(reply.getShort(16 + 28) * 4096).isEqualTo(Request.MAX_WRITE);
        assertThat(reply.getInt(16 + 32)).isZero();
    }

    @Test
    void withLittleMemoryTheBuffersOfAllThreadsTakeASixteenthOfIt() {
        receive(Opcode.INIT);
        memory.setMemory(0, 24, (byte) 0);
        Extensions.agree(request, memory, 24, false, 256 << 20);
        replies.send(request, Extensions.INIT_BODY);
        // There are 64 threads at most, and each may have a request and a reply.
        assertThat(64 * 2 * sent.get(0).getShort(16 + 28) * 4096).isEqualTo(16 << 20);
    }

    @Test
    void aNodeIsItsInodeAndTheKernelTrustsNoNameOfAFileThatHasSeveral() {
        Inode inode = new Inode(5_000_000_000L, FileType.FILE, 0640, new Caller(1, 2), Instant.EPOCH);
        for (int links = 1; links <= 2; links++) {
            inode.setLinks(links);
            receive(Opcode.LOOKUP);
            request.noteCallback();
            request.setAnswer(inode);
            succeed(128);
        }
        assertThat(sent).extracting(reply -> reply.getLong(16)).containsOnly(inode.number());
        assertThat(sent).extracting(reply -> reply.getLong(16 + 16)).containsExactly(2L, 0L);
        assertThat(sent).extracting(reply -> reply.getInt(16 + 32)).containsExactly(500_000_000, 0);
    }

    private void receive(int opcode) {
        request.buffer().setMemory(0, 128, (byte) 0);
        request.buffer().putInt(4, opcode);
        request.buffer().putLongLong(8, UNIQUE);
        request.accept();
    }

    /** Replies as libfuse does, with a body of zeros. */
    private void succeed(int body) {
        memory.setMemory(0, 4096, (byte) 0);
        memory.putInt(64, 16 + body);
        memory.putLongLong(64 + 8, UNIQUE);
        memory.put(0, new long[] {memory.address() + 64, 16, memory.address() + 80, body}, 0, 4);
        replies.complete(request, memory, body == 0 ? 1 : 2);
    }
}
