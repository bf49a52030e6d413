package dev.varve.control;

import dev.varve.engine.Engine;
import dev.varve.namespace.inode.Caller;
import dev.varve.transfer.ImportPreview;
import dev.varve.transfer.stamp.Parent;
import java.io.IOException;

/** Streams what an import would do with the client's tree, which need have no content. */
public record PreviewImportRequest(ImportRequest request) implements Request<ImportPreview.Planned, Request.None> {
    @Override
    public boolean changes() {
        return false;
    }

    @Override
    public None run(Engine engine, Caller caller, Client<ImportPreview.Planned> client) throws IOException {
        try (Parent parent = Parent.open(engine, request.parent(), request.path(), request.split())) {
            client.upload(new ImportPreview(
                    engine.namespace(), request.path(), request.replace(), parent, client::item, client));
        }
        return new None();
    }
}
