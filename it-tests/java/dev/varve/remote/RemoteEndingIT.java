package dev.varve.remote;

import dev.varve.mount.Sandbox;
import dev.varve.storage.BucketAddress;
import dev.varve.storage.s3.FlakyProxy;
import dev.varve.storage.s3.S3Server;
import java.io.IOException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** How a mount ends that still has something to upload. */
class RemoteEndingIT {
    @AutoClose
    private final FlakyProxy proxy = new FlakyProxy(S3Server.PORT);

    @AutoClose
    private final Sandbox sandbox = new Sandbox();

    RemoteEndingIT() throws IOException {}

    @BeforeEach
    void mount() {
        BucketAddress address = S3Server.newAddress(proxy.port());
        sandbox.sh("varve init v --remote %s --endpoint %s; mkdir m; varve mount v m"
                .formatted(address.url(), address.endpoint()));
        proxy.spoil(request -> FlakyProxy.Fault.HANG);
    }

    @Test
    void callersDoNotWaitForTheLastUpload() {
        sandbox.sh("""
                python3 - "$(<v/mount.pid)" <<'END'
                import errno, os, sys, time
                file = os.open('m/open', os.O_CREAT | os.O_WRONLY)
                os.kill(int(sys.argv[1]), 15)
                try:
                    for _ in range(1000):
                        os.write(file, b'more')
                        time.sleep(0.05)
                    sys.exit('the mount goes on serving')
                except OSError as failure:
                    assert failure.errno == errno.ENOTCONN, failure
                assert os.path.exists(f'/proc/{sys.argv[1]}/cwd')
                END
                """);
    }

    @Test
    void clearingADeadMountDoesNotPassForAnUpload() {
        sandbox.sh("pid=$(<v/mount.pid); kill -9 $pid; within 30 test ! -e /proc/$pid/cwd");
        sandbox.run("exec \"$VARVE_HOME/bin/varve\" umount m").failedWithOneLine(1, "is cleared", "varve remote sync");
        sandbox.sh("rmdir m");
    }
}
