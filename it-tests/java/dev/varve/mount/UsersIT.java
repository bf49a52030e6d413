package dev.varve.mount;

import java.io.IOException;
import org.junit.jupiter.api.Test;

/** Users other than root. The tests take on numeric ids, which needs root; no account is made. */
class UsersIT {
    @Test
    void othersGetWhatModesGiveThemAndNoCommands() throws IOException {
        try (MountedVolume mount = MountedVolume.create("--grace 1h", "-o allow_other")) {
            mount.sh("""
                    cd m; mkdir -m 1777 shared; mkdir -m 700 closed; mkdir -m 2777 project; chgrp 77 project
                    echo a >public; echo b >private; echo c >grouped; echo d >closed/file
                    chmod 600 private; chgrp 4001 grouped; chmod 660 grouped; setfattr -n trusted.t -v 1 public
                    is "$(as 4001 cat public grouped | xargs)" 'a c'
                    is "$(as 4001 getfattr -m - public)" ''
                    for command in 'cat private' 'cat closed/file' 'ls closed' 'truncate -s 0 public' 'rm -f public' \\
                        'mkdir new' 'mv public shared' 'setfattr -n user.a public' 'getfattr -n user.varve.state private'; do
                      fails 'Permission denied' as 4001 $command
                    done
                    fails 'Permission denied' as 4002 cat grouped
                    fails 'not permitted' as 4001 chmod 666 public
                    fails 'not permitted' as 4001 setfacl -m u:4001:rw public
                    as 4001 touch shared/mine project/ours
                    is "$(stat -c %u:%g shared/mine project/ours | xargs)" '4001:4001 4001:77'
                    fails 'not permitted' as 4002 rm -f shared/mine
                    fails 'not permitted' as 4001 chown 0 shared/mine

                    chmod 6777 public; echo more >>public; is "$(stat -c %a public)" 6777
                    as 4001 sh -c 'echo more >>public'; is "$(stat -c %a public)" 777
                    chmod 6777 public; as 4001 truncate -s 1 public; is "$(stat -c %a public)" 777
                    chmod 6777 public; chown 5 public; is "$(stat -c %a public)" 777
                    setfattr -n security.capability -v 0x0100000200200000000000000000000000000000 private
                    echo more >>private; is "$(getfattr -m - private)" ''

                    test -S ../v/socket
                    fails 'Permission denied' as 4001 /usr/bin/python3 -c \\
                      'import socket; socket.socket(socket.AF_UNIX).connect("../v/socket")'
                    """);
            mount.unmountAndCheck();
        }
    }

    /**
     * In a mount namespace of its own, the user gets the /dev/fuse that udev would give, and a copy of the build, since
     * the checkout may be private.
     */
    @Test
    void anOrdinaryUserMountsAndOthersAreKeptOut() throws IOException {
        try (Sandbox box = new Sandbox()) {
            box.sh("""
                    mkdir -p copy/target/launcher dev home; chown 65534:65534 home
                    (cd "$VARVE_HOME"; cp -a --parents pom.xml .mvn bin native src/main "$SANDBOX/copy"
                      cp -a target/launcher/current "target/launcher/$(<target/launcher/current/name)" \\
                        "$SANDBOX/copy/target/launcher")
                    chmod -R a+rX copy
                    (root=$PWD/copy; source copy/bin/lib/checkout.sh; list_sources >copy/target/launcher/current/sources)
                    export -f is fails within as
                    unshare --mount --propagation private bash -euo pipefail <<'END'
                    # The namespace's copies of other mounts would keep their processes from ending.
                    umount --all --lazy --no-canonicalize --types fuse.varve
                    mount -t tmpfs none dev; mknod -m 600 dev/fuse c 10 229; mount --bind dev/fuse /dev/fuse
                    : >dev/fuse.conf; mount --bind dev/fuse.conf /etc/fuse.conf
                    cd home
                    varve() { as 65534 ../copy/bin/varve "$@"; }
                    varve init 'my,volume'; as 65534 mkdir 'a földer'; mkdir roots
                    fails 'varve: cannot open /dev/fuse' varve mount 'my,volume' 'a földer'
                    chmod 666 ../dev/fuse
                    fails 'not yours to write to' varve mount 'my,volume' roots
                    fails 'user_allow_other' varve mount 'my,volume' 'a földer' -o allow_other
                    varve mount 'my,volume' 'a földer'
                    as 65534 sh -c 'echo kept >"a földer/file"; sync "a földer/file"'
                    fails 'Permission denied' as 4001 ls 'a földer'
                    fails 'is busy' as 65534 sh -c 'exec 3<"a földer/file"; ../copy/bin/varve umount "a földer"'
                    kill -9 "$(<my,volume/mount.pid)"
                    varve mount 'my,volume' 'a földer'
                    is "$(as 65534 cat 'a földer/file')" kept
                    pid=$(<my,volume/mount.pid)
                    varve umount 'a földer'
                    test ! -e /proc/$pid/cwd
                    varve mount 'my,volume' 'a földer'
                    ../copy/bin/varve umount 'a földer'
                    is "$(ls -A 'a földer')" ''
                    END
                    """);
        }
    }
}
