package dev.varve.remote;

import dev.varve.mount.Sandbox;
import dev.varve.storage.BucketAddress;
import dev.varve.storage.s3.FlakyProxy;
import dev.varve.storage.s3.FlakyProxy.Fault;
import dev.varve.storage.s3.S3Server;
import java.io.IOException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** A mount whose bucket has stopped answering. */
class RemoteOutageIT {
    @AutoClose
    private final FlakyProxy proxy = new FlakyProxy(S3Server.PORT);

    @AutoClose
    private final Sandbox sandbox = new Sandbox();

    RemoteOutageIT() throws IOException {}

    @BeforeEach
    void create() {
        BucketAddress address = S3Server.newAddress(proxy.port());
        sandbox.sh("varve init v --remote %s --endpoint %s; mkdir m".formatted(address.url(), address.endpoint()));
    }

    @Test
    void readersThatWaitForTheBucketHoldUpNobodyElse() {
        sandbox.sh("""
                mkdir far
                for n in $(seq 60); do head -c 300K /dev/urandom >far/$n; done
                varve import v far /far
                rm -r v/bucket/cache
                head -c 8M /dev/urandom >near
                varve import v near /near
                sed -i 's/^timeout.*/timeout = 1h/' v/remote
                varve mount v m
                """);
        proxy.spoil(request -> request.matches("GET .*pack") ? Fault.HANG : Fault.NONE);
        sandbox.sh("""
                trap 'kill -9 "$(<v/mount.pid)"' EXIT
                for n in $(seq 60); do cat m/far/$n >/dev/null 2>&1 & done
                all_open() { for pid in $(jobs -p); do [[ $(readlink /proc/$pid/fd/3) == */far/* ]] || return 1; done; }
                within 60 all_open
                sleep 1
                { cmp near m/near && head -c 4M /dev/urandom >m/new && ls m && touch served; } >/dev/null &
                within 60 test -e served
                """);
    }

    @Test
    void aSyncThatHangsIsReportedUntilOneFinishes() {
        sandbox.sh("sed -i 's/^timeout.*/timeout = 6s/;s/^sync-every.*/sync-every = 1s/' v/remote; varve mount v m");
        proxy.spoil(request -> request.matches("PUT .*pack") ? Fault.STALL : Fault.NONE);
        sandbox.sh("""
                head -c 600K /dev/urandom >m/file
                within 60 grep -q overdue v/mount.log
                varve stats v 2>&1 | grep overdue
                varve stats v --prometheus | grep '^varve_warnings.* 1$'
                """);
        proxy.mend();
        sandbox.sh("""
                calm() { varve stats v --prometheus | grep '^varve_warnings.* 0$'; }
                within 90 calm
                varve umount m
                """);
    }

    @Test
    void statsSaysWhenNothingUploadsWhatIsLeft() {
        proxy.spoil(request -> request.startsWith("PUT") ? Fault.DROP : Fault.NONE);
        sandbox.sh("""
                sed -i 's/^timeout.*/timeout = 6s/' v/remote
                seq 1000 >file
                fails 'cannot reach' varve import v file /file
                varve stats v 2>&1 | grep 'not in the bucket'
                """);
    }
}
