package dev.varve.mount;

import java.io.IOException;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 3, unit = TimeUnit.MINUTES)
class EncryptionIT {
    @Test
    void noRouteLeavesAMarkerInAnyFileOfTheVolumeOrItsReplica() throws IOException {
        try (Sandbox box = new Sandbox()) {
            box.sh("""
                    head -c 32 /dev/urandom >key; mkdir m MARKED-tree; echo MARKED-content >MARKED-tree/MARKED-name
                    ln -s MARKED-target MARKED-tree/link; setfattr -n user.MARKED -v MARKED-value MARKED-tree
                    VARVE_KEY_FILE=key varve init v --encrypt --compression none --versions 1d --parity 5% 2>said
                    grep -q 'everything in this volume is lost' said
                    VARVE_KEY_FILE=key varve import v MARKED-tree /MARKED-offline

                    "$VARVE_HOME/bin/mount.varve" v m -o noatime,keyfile=key
                    cp -a MARKED-tree m/MARKED-mounted
                    varve import m - /MARKED-command -- echo MARKED-output
                    echo MARKED-zipped | gzip | varve import m - /MARKED-zipped --decompress
                    varve cp -r m /MARKED-mounted /MARKED-copied; varve hold m /MARKED-copied
                    fails 'not permitted' rm m/MARKED-copied/MARKED-name
                    varve log m --mount | grep -q 'refused: /MARKED-copied/MARKED-name'
                    varve replicate m r
                    varve ls -R --json m | grep -oE '[0-9a-f]{64}' | sort -u >prints
                    same MARKED-tree m/MARKED-offline
                    varve umount m

                    varve check --checksums r
                    fails 'no key was given' varve ls r
                    VARVE_KEY_FILE=<(cat key) VARVE_KERNEL=java varve export r /MARKED-mounted back
                    same MARKED-tree back
                    [[ -s prints && -s v/mount.log && -n $(ls v/stamps) ]]
                    is "$(grep -rlF -e MARKED -f prints v r || true)" ''
                    find v r -type f -exec cat {} + | od -An -v -tx1 | tr -d ' \\n' >hex
                    is "$(cut -c1-16 prints | grep -cFf - hex || true)" 0
                    """);
        }
    }

    @Test
    void aPassphraseComesFromTheTerminalOrAnyVariableAndIsChangedWhileMounted() throws IOException {
        try (Sandbox box = new Sandbox()) {
            box.sh("""
                    # Types each line once its prompt has appeared.
                    typing() {
                      python3 - "$1" "$VARVE_HOME/bin/varve" "${@:2}" <<'EOF'
                    import os, pty, sys
                    lines, seen = os.fsencode(sys.argv[1]).split(b"|"), b""
                    pid, terminal = pty.fork()
                    if pid == 0:
                        os.execv(sys.argv[2], sys.argv[2:])
                    try:
                        while more := os.read(terminal, 1000):
                            seen += more
                            if seen.endswith(b": ") and lines:
                                os.write(terminal, lines.pop(0) + b"\\n")
                    except OSError:
                        pass
                    sys.stderr.buffer.write(seen)
                    sys.exit(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
                    EOF
                    }
                    old=$'s\\xc3\\xa9same $HOME'; mkdir m
                    fails 'passphrases differ' typing "$old|other" init v --encrypt; [[ ! -e v ]]
                    typing "$old|$old" init v --encrypt 2>screen; is "$(grep -c HOME screen || true)" 0
                    VARVE_PASSPHRASE=wrong fails 'wrong key' varve mount v m
                    VARVE_PASSPHRASE=a VARVE_KEY_FILE=b fails 'set only one' varve ls v
                    VARVE_PASSPHRASE_COMMAND=false fails 'has failed' varve ls v

                    LC_ALL=C VARVE_PASSPHRASE=$old varve mount v m
                    read -r owner _ <v/mount.pid
                    is "$(grep -ac HOME'$' <(tr '\\0' '\\n' </proc/$owner/environ) || true)" 0
                    echo kept >m/file
                    VARVE_NEW_PASSPHRASE=new varve key add m
                    paper=$(varve key export m)
                    varve key remove m 1; varve key rotate m; varve gc m
                    varve key list m --json | grep -q '"old_packs": *0'
                    varve umount m

                    VARVE_PASSPHRASE=$old fails 'wrong key' varve ls v
                    is "$(VARVE_PASSPHRASE_COMMAND='echo new' varve export v /file -)" kept
                    is "$(VARVE_PASSPHRASE=${paper,,} varve export v /file -)" kept
                    """);
        }
    }

    @Test
    void aPlainVolumeIsConvertedAndNeverTakenForAnEncryptedOne() throws IOException {
        try (Sandbox box = new Sandbox()) {
            box.sh("""
                    head -c 32 /dev/urandom >key; mkdir m
                    varve init v; echo kept | varve import v - /file; varve retain v /file --for 7y
                    fails 'is not encrypted' varve mount -o keyfile=key v m
                    export VARVE_KEY_FILE=key
                    varve ls v 2>&1 | grep 'VARVE_KEY_FILE is set, but' >/dev/null
                    varve encrypt v e
                    is "$(varve export e /file -)" kept
                    fails locked varve rm e /file
                    """);
        }
    }
}
