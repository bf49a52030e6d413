package dev.varve.control;

import dev.varve.check.Checker;
import dev.varve.check.Finding;
import dev.varve.check.Scope;
import dev.varve.engine.Engine;
import dev.varve.namespace.inode.Caller;
import dev.varve.replica.Restorer;
import java.io.IOException;

/** A {@link CheckRequest} that repairs with the help of the client's {@link Client#target}, which is called {@code from}. */
public record RepairRequest(Scope scope, Checker.Mode mode, String from) implements Request<Finding, Restorer.Report> {
    @Override
    public boolean isMaintenance() {
        return true;
    }

    @Override
    public Restorer.Report run(Engine engine, Caller caller, Client<Finding> client) throws IOException {
        return Restorer.run(engine, client.target(), from, scope, mode, caller, CheckRequest.listener(client));
    }
}
