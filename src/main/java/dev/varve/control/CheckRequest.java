package dev.varve.control;

import dev.varve.check.CheckReport;
import dev.varve.check.Checker;
import dev.varve.check.Finding;
import dev.varve.check.Scope;
import dev.varve.engine.Engine;
import dev.varve.namespace.inode.Caller;
import java.io.IOException;

/** Checks the volume or a part of it, and streams what it finds. */
public record CheckRequest(Scope scope, Checker.Mode mode) implements Request<Finding, CheckReport> {
    @Override
    public boolean isMaintenance() {
        return true;
    }

    @Override
    public boolean changes() {
        return mode != Checker.Mode.REPORT;
    }

    @Override
    public CheckReport run(Engine engine, Caller caller, Client<Finding> client) throws IOException {
        return Checker.run(engine, scope, mode, caller, listener(client));
    }

    static Checker.Listener listener(Client<Finding> client) {
        return new Checker.Listener() {
            @Override
            public void found(Finding finding) throws IOException {
                client.item(finding);
            }

            @Override
            public void progress(long bytesDone, long bytes) throws IOException {
                client.progress(bytesDone, bytes);
            }
        };
    }
}
