package dev.varve.transfer;

import dev.varve.VarveException;
import dev.varve.VarveException.Reason;
import dev.varve.dedup.read.ObjectReader;
import dev.varve.namespace.Namespace;
import dev.varve.namespace.draft.OpenFile;
import dev.varve.namespace.inode.Node;
import dev.varve.segment.Segmenter;
import dev.varve.storage.Action;
import dev.varve.storage.Failures;
import java.io.IOException;

/** The content of a file in a volume, with each damaged range either reported and given as zeros, or fatal. */
final class VolumeContent implements Content {
    private static final long SOUND = -1;

    private final Namespace namespace;
    private final Node node;
    private final long size;
    private final boolean salvage;
    private final Problem.Listener problems;
    private long position;
    /** Where the damage began that reaches up to the position. */
    private long damageStart = SOUND;

    VolumeContent(Namespace namespace, Node node, long size, boolean salvage, Problem.Listener problems) {
        this.namespace = namespace;
        this.node = node;
        this.size = size;
        this.salvage = salvage;
        this.problems = problems;
    }

    @Override
    public void writeTo(Sink sink) throws IOException {
        ObjectReader.Sink counting = new ObjectReader.Sink() {
            @Override
            public void bytes(byte[] array, int offset, int length) throws IOException {
                reportDamage();
                sink.bytes(array, offset, length);
                position += length;
            }

            @Override
            public void zeros(long length) throws IOException {
                reportDamage();
                sink.zeros(length);
                position += length;
            }
        };
        try (OpenFile file = open()) {
            while (position < size && !readRest(file, counting)) {
                damageStart = damageStart == SOUND ? position : damageStart;
                long end = Math.min(size, endOfDamage(file));
                sink.zeros(end - position);
                position = end;
            }
            reportDamage();
        }
    }

    private OpenFile open() throws IOException {
        try {
            return namespace.files().open(node, false);
        } catch (VarveException e) {
            throw e.reason() == Reason.NOT_FOUND ? new SourceException(String.valueOf(e.getMessage())) : e;
        }
    }

    /** Returns false if it met damage. */
    private boolean readRest(OpenFile file, ObjectReader.Sink sink) throws IOException {
        Action read = () -> file.transfer(position, size - position, sink);
        if (salvage) {
            return Failures.isUndamaged(read);
        }
        read.run();
        return true;
    }

    private long endOfDamage(OpenFile file) throws IOException {
        Long end = Failures.unlessDamaged(() -> file.segmentEnd(position));
        // Where the list of segments is lost, growing steps find where it goes on, even in a huge file.
        long step = Math.max(Segmenter.MIN_LENGTH, (position - damageStart) / 256);
        return end == null ? position + step : Math.max(position + 1, end);
    }

    private void reportDamage() throws IOException {
        if (damageStart != SOUND) {
            String range = "bytes " + damageStart + " to " + (position - 1);
            damageStart = SOUND;
            problems.problem(new Problem(node.path() + ": " + range + " are damaged; the copy has zeros there", true));
        }
    }
}
