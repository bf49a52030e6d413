package dev.varve.replica;

import dev.varve.mount.MountedVolume;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/** Replication of a mounted volume, to a folder and through a real sshd on loopback. */
class ReplicaIT {
    /** It listens on loopback only, trusts one new key, and reads none of the host's own ssh files. */
    private static final String SSHD = """
            for key in host user confined; do ssh-keygen -q -t ed25519 -N '' -f $key; done
            mkdir bin allowed; ln -s "$VARVE_HOME/bin/varve" bin/varve
            { cat user.pub; echo "command=\\"varve receive $PWD/allowed\\",restrict $(<confined.pub)"; } >authorized
            echo "[127.0.0.1]:$PORT $(<host.pub)" >known
            cat >sshd.conf <<END
            ListenAddress 127.0.0.1:$PORT
            HostKey $PWD/host
            AuthorizedKeysFile $PWD/authorized
            PidFile $PWD/sshd.pid
            StrictModes no
            PasswordAuthentication no
            PermitUserRC no
            SetEnv PATH=$PWD/bin:$PATH SANDBOX=$SANDBOX JAVA_HOME=${JAVA_HOME:-}
            END
            mkdir -p /run/sshd
            /usr/sbin/sshd -f sshd.conf -E sshd.log
            within 20 test -s sshd.pid
            """;

    private static final String SSH = """
            rsh() { echo "ssh -F /dev/null -o BatchMode=yes -o IdentitiesOnly=yes -o IdentityAgent=none -o UserKnownHostsFile=$PWD/known -i $PWD/$1"; }
            url=ssh://root@127.0.0.1:$PORT$PWD
            """;

    @AutoClose
    private final MountedVolume volume;

    ReplicaIT() throws IOException {
        volume = MountedVolume.create();
    }

    /** The server renames itself, and so loses the variable by which the sandbox would find it. */
    @AfterEach
    void stopServer() {
        volume.sh("[[ ! -s sshd.pid ]] || kill $(<sshd.pid)");
    }

    @Test
    void overSsh() throws IOException {
        try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
            volume.sandbox().export("PORT", Integer.toString(free.getLocalPort()));
        }
        volume.sh(SSHD);
        volume.sh(SSH + """
                far="it's \\$(far) away"
                head -c 40M /dev/urandom >big; cp big m/; sync m/big

                # The connection breaks after the first pack. The next run sends only the rest.
                fails 'has ended' varve replicate v "$url/$far" --rsh "f() { stdbuf -o0 head -c 36M | $(rsh user) \\"\\$@\\"; }; f"
                fails 'not complete' varve ls "$far"
                varve replicate v "$url/$far" --rsh "$(rsh user)" --json >result
                python3 -c 'import json; assert 4e6 < json.load(open("result"))["sent_bytes"] < 12e6'
                varve export "$far" /big - | cmp - big

                rm v/packs/00000001-00000001.pack
                varve check v --repair --from "$url/$far" --rsh "$(rsh user)" || is $? 3
                varve check v
                varve promote "$url/$far" --rsh "$(rsh user)"
                varve rm "$far" /big
                fails 'is a writable volume' varve replicate v "$url/$far" --rsh "$(rsh user)"

                fails 'Permission denied' varve replicate v "$url/other" --rsh "$(rsh host)"
                fails 'are served here' varve replicate v "$url/allowed/../other" --rsh "$(rsh confined)"
                [[ ! -e other ]]
                varve replicate v "$url/allowed/r" --rsh "$(rsh confined)"
                """);
    }

    @Test
    void whileItIsWrittenAndCollectedAndTheReplicaIsMounted() {
        volume.sh("""
                mkdir shown
                for name in gone kept; do head -c 8M /dev/urandom >$name; cp $name m/; done; sync m/kept
                varve replicate v r --limit 4M &
                within 30 test -e r/replica/pending
                rm m/gone; echo later >m/later
                varve gc v
                wait $!
                varve mount r shown
                cmp gone shown/gone
                fails 'Read-only file system' touch shown/new
                fails 'unmount it' varve promote r
                fails 'own mount' varve replicate v m/deep/inside

                varve replicate v r
                within 20 test -e shown/later
                within 20 test ! -e r/packs/00000001-00000001.pack
                cmp kept shown/kept
                varve check r
                varve umount shown
                """);
    }

    @Test
    void anotherVolumesMountHoldsAReplicaUnlessItLocksFiles() {
        volume.sh("""
                varve init other; varve replicate other m/r
                varve set v retain 1d
                fails 'with retention' varve replicate other m/new/r
                [[ ! -e m/new ]]
                varve init m/inner 2>said; grep -q 'with retention' said
                """);
    }

    @Test
    void aKilledRunAndAFullDiskLeaveTheEarlierState() {
        volume.sh("""
                mkdir small; mount -t tmpfs -o size=12M none small
                echo first >m/first; sync m/first
                varve replicate v small/r
                head -c 20M /dev/urandom >m/large; sync m/large

                "$VARVE_HOME/bin/varve" replicate v small/r --limit 1M &
                within 30 test -e small/r/replica/pending
                kill -9 $!; wait $! || true
                fails 'is full' varve replicate v small/r
                is "$(varve export small/r /first -)" first
                fails 'no such' varve ls small/r /large
                varve check small/r

                mount -o remount,size=60M small
                varve replicate v small/r
                varve export small/r /large - | cmp - m/large
                """);
    }
}
