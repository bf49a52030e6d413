package dev.varve.remote;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.mount.Sandbox;
import dev.varve.storage.BucketAddress;
import dev.varve.storage.s3.FlakyProxy;
import dev.varve.storage.s3.S3Server;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** The commands and mounts on a volume with a remote. */
class RemoteIT {
    @AutoClose
    private final FlakyProxy proxy = new FlakyProxy(S3Server.PORT);

    @AutoClose
    private final Sandbox sandbox = new Sandbox();

    RemoteIT() throws IOException {
        BucketAddress address = S3Server.newAddress(proxy.port());
        sandbox.export("URL", address.url());
        sandbox.export("AT", "--endpoint=" + address.endpoint());
    }

    @Test
    void aLocalVolumeLoadsNothingOfThis() {
        sandbox.sh("""
                export VARVE_JAVA_OPTS='-Xlog:class+load:file=classes-%p.log'
                varve init v
                seq 1000 | varve import v - /a
                varve gc v
                varve check v
                grep -q dev.varve.engine.Engine classes-*.log
                is "$(cat classes-*.log | grep -E 'software[.]amazon|storage[.]s3|volume[.]remote' || true)" ''
                """);
    }

    @Test
    void aMountedFollowerSeesWhatAMountedWriterStores() {
        sandbox.sh("""
                varve init w --remote "$URL" "$AT" --cache 8M
                fails 'has a writer' varve remote attach "$URL" f "$AT"
                varve remote attach "$URL" f "$AT" --read-only
                sed -i 's/^sync-every.*/sync-every = 1s/' f/remote
                mkdir wm fm
                VARVE_LOG=debug varve mount w wm
                varve mount f fm
                head -c 20M /dev/urandom >big
                cp big wm/big
                varve remote sync w
                varve stats w --json | grep -E '"pending_bytes" *: *0'
                within 20 cmp -s big fm/big
                fails 'Read-only' touch fm/mine
                echo last >wm/last
                varve umount wm
                within 20 grep -q last fm/last
                varve umount fm
                is "$(grep -rlE "$AWS_SECRET_ACCESS_KEY|Credential=" w f || true)" ''
                """);
    }

    @Test
    void whatAttachesAfterAKillInMidUploadIsAnEarlierState() {
        sandbox.sh("""
                varve init w --remote "$URL" "$AT" --cache 8M
                head -c 3M /dev/urandom >first
                varve import w first /first
                """);
        AtomicInteger packs = new AtomicInteger();
        proxy.spoil(request -> {
            if (request.matches("PUT .*pack") && packs.incrementAndGet() > 3) {
                sandbox.folder().resolve("stuck").toFile().mkdir();
                return FlakyProxy.Fault.HANG;
            }
            return FlakyProxy.Fault.NONE;
        });
        sandbox.sh("""
                head -c 40M /dev/urandom >second
                "$VARVE_HOME/bin/varve" import w second /second &
                within 60 test -d stuck
                kill -9 $!
                """);
        proxy.mend();
        sandbox.sh("""
                rm -r w
                varve remote attach "$URL" v "$AT" --take-over
                is "$(varve ls v | grep -c second || true)" 0
                varve export v /first - | cmp - first
                varve check v
                """);
    }

    @Test
    void aWrongKeyAMissingBucketAndBadOptionsGiveOneLineAndNoFolder() {
        sandbox.run("AWS_SECRET_ACCESS_KEY=wrong exec \"$VARVE_HOME/bin/varve\" init v --remote $URL $AT")
                .failedWithOneLine(1, "access is denied");
        fails("init v --remote s3://absent/x $AT", 1, "the bucket does not exist");
        fails("remote attach $URL v $AT --read-only", 1, "holds no Varve volume");
        fails("init v --remote $URL $AT --cache lots", 2, "--cache");
        fails("init v $AT", 2, "--remote");
        fails("remote fetch v", 2, "unknown action");
        assertThat(sandbox.folder().resolve("v")).doesNotExist();
    }

    private void fails(String arguments, int status, String message) {
        sandbox.run("exec \"$VARVE_HOME/bin/varve\" " + arguments).failedWithOneLine(status, message);
    }
}
