package dev.varve.control;

import dev.varve.VarveException.Reason;
import dev.varve.engine.Engine;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.inode.FileType;
import dev.varve.namespace.path.VolumePath;
import dev.varve.transfer.Imported;
import dev.varve.transfer.VolumeReader;
import dev.varve.transfer.VolumeWriter;
import java.io.IOException;
import java.util.List;

/** Copies entries within the volume. The copies share the objects of their originals. */
public record CopyRequest(List<VolumePath> sources, Destination destination, boolean recursive, boolean replace)
        implements Request<Request.None, CopyRequest.Copied> {
    /** The counts mean what those of {@link Imported} do. */
    public record Copied(long files, long folders, long others, long unchanged, long logicalBytes) {
        private Copied plus(Imported more) {
            return new Copied(
                    files + more.files(),
                    folders + more.folders(),
                    others + more.others(),
                    unchanged + more.unchanged(),
                    logicalBytes + more.logicalBytes());
        }
    }

    @Override
    public Copied run(Engine engine, Caller caller, Client<None> client) throws IOException {
        Copied[] copied = {new Copied(0, 0, 0, 0, 0)};
        destination.forEach(engine.namespace(), sources, client, (source, target) -> {
            if (source.type() == FileType.FOLDER && !recursive) {
                throw source.path().failure(Reason.IS_A_FOLDER, "is a folder; -r copies one and all in it");
            }
            VolumeWriter writer =
                    new VolumeWriter(engine, target, replace, engine.store().defaultKind(), caller, client);
            new VolumeReader(engine.namespace(), source, false, client).copyTo(writer);
            copied[0] = copied[0].plus(writer.summary());
        });
        return copied[0];
    }
}
