package dev.varve.control;

import dev.varve.engine.Engine;
import dev.varve.namespace.audit.AuditEntry;
import dev.varve.namespace.audit.AuditLog;
import dev.varve.namespace.inode.Caller;
import dev.varve.namespace.path.VolumePath;
import java.io.IOException;

/** Streams the audit log's entries about a path and all beneath it, and gives the head that they lead up to. */
public record LogRequest(VolumePath path) implements Request<AuditEntry, AuditLog.Head> {
    @Override
    public boolean changes() {
        return false;
    }

    @Override
    public AuditLog.Head run(Engine engine, Caller caller, Client<AuditEntry> client) throws IOException {
        AuditLog log = engine.namespace().audit();
        AuditLog.Head head = log.head();
        log.forEach(entry -> {
            if (entry.number() <= head.entries() && entry.path().startsWith(path)) {
                client.item(entry);
            }
        });
        return head;
    }
}
