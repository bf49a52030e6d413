package dev.varve.mount;

import java.io.IOException;
import org.junit.jupiter.api.Test;

/** Cases that the kernel or libfuse leave to the file system. */
class ProtocolIT {
    @Test
    void aDeletedFileStillTellsOfItsFileSystem() throws IOException {
        try (MountedVolume mount = MountedVolume.create()) {
            mount.sh("""
                    exec 3>m/file; rm m/file
                    is "$(python3 -c 'import os; print(os.fstatvfs(3).f_namemax)')" 255
                    """);
        }
    }

    @Test
    void blocksThatTheHostReservesDoNotCountAsUsed() throws IOException {
        String disk =
                "truncate -s 400M disk; mkfs.ext4 -q -m 25 disk; mkdir v; mount -o loop disk v; rmdir v/lost+found";
        try (MountedVolume mount = MountedVolume.create(disk, "", "")) {
            mount.sh("within 5 eval 'is \"$(df -m --output=size,used m)\" \"$(df -m --output=size,used v)\"'");
        }
    }

    @Test
    void aFolderThatACommandHasMadeAnewIsFoundAndAnOpenOneKeepsItsAttributes() throws IOException {
        try (MountedVolume mount = MountedVolume.create("", "-o entry_timeout=600,attr_timeout=0")) {
            mount.sh("""
                    mkdir -p m/folder tree; echo old >m/folder/known; echo new | tee tree/known >tree/unknown
                    exec 3<m/folder
                    varve rm v -r /folder; varve import v tree /folder
                    is "$(stat -c '%F %h' - <&3)" 'directory 0'
                    is "$(<m/folder/unknown)" new
                    varve rm v -r /folder; varve import v tree /folder
                    echo made >m/folder/made
                    is "$(cat m/folder/* | xargs)" 'new made new'
                    """);
        }
    }

    @Test
    void aSmallFileThatIsCachedWhileOpeningNeverShowsFormerBytes() throws IOException {
        try (MountedVolume mount = MountedVolume.create("--grace 0 --versions 1d", "-o attr_timeout=600")) {
            mount.sh("""
                    head -c 5000 /dev/urandom >short; head -c 20000 /dev/urandom >long
                    cat short >m/f; cmp short m/f; sync m/f; sleep 0.1; before=$(date -u +%FT%T.%3NZ); sleep 0.1
                    cat long >m/f; cmp long m/f
                    varve restore m m/f --at "$before"
                    cat m/f | cmp short -
                    python3 - <<'END'
                    import os, threading
                    done = threading.Event()
                    def keep_opening():
                        while not done.is_set():
                            open('m/f', 'rb').close()
                    threading.Thread(target=keep_opening, daemon=True).start()
                    for turn in range(100):
                        content = bytes([turn]) * (5000 + turn % 3 * 4000)
                        with open('m/f', 'wb') as file:
                            file.write(content)
                        with open('m/f', 'rb') as file:
                            assert file.read() == content, turn
                    done.set()
                    END
                    """);
        }
    }

    @Test
    void withDirsyncAChangeOfAFolderSurvivesACrash() throws IOException {
        try (MountedVolume mount = MountedVolume.create("", "-o dirsync")) {
            mount.sh("""
                    pid=$(<v/mount.pid)
                    mkdir m/a m/gone; mv m/a m/b; rmdir m/gone; exec 3>m/b/open
                    kill -9 $pid; within 30 test ! -e /proc/$pid/cwd
                    exec 3>&- || true
                    varve mount v m
                    is "$(find m | xargs)" 'm m/b m/b/open'
                    """);
        }
    }

    @Test
    void creatingOpensAFileThatACommandHasJustMade() throws IOException {
        try (MountedVolume mount = MountedVolume.create("", "-o negative_timeout=600")) {
            mount.sh("""
                    test ! -e m/a; test ! -e m/b
                    echo imported | varve import v - /a
                    echo imported | varve import v - /b
                    is "$(python3 -c 'import os; print(os.read(os.open("m/a", os.O_CREAT), 8).decode())')" imported
                    fails 'File exists' python3 -c 'open("m/b", "x")'
                    """);
        }
    }

    @Test
    void aReaderThatCreatedAFileDoesNotKeepItADraft() throws IOException {
        try (MountedVolume mount = MountedVolume.create("--grace 0", "")) {
            mount.sh("""
                    python3 - <<'END'
                    import os
                    reader = os.open('m/file', os.O_CREAT | os.O_RDONLY)
                    with open('m/file', 'w') as writer:
                        writer.write('text')
                    assert os.getxattr('m/file', 'user.varve.state') == b'sealed'
                    assert os.read(reader, 9) == b'text'
                    END
                    """);
            mount.unmountAndCheck();
        }
    }

    @Test
    void systemAttributesAreTheOwnersAndUnknownNameSpacesAreRefused() throws IOException {
        try (MountedVolume mount = MountedVolume.create("", "-o allow_other")) {
            mount.sh("""
                    touch m/file; chown 4001 m/file
                    as 4001 setfattr -n system.nfs4_acl -v mine m/file
                    fails 'not permitted' as 4002 setfattr -n system.nfs4_acl -v theirs m/file
                    fails 'not permitted' as 4002 setfattr -x system.nfs4_acl m/file
                    is "$(getfattr --only-values -n system.nfs4_acl m/file)" mine
                    setfattr -x system.nfs4_acl m/file
                    fails 'not supported' setfattr -n comment -v text m/file
                    setfattr -n user.a/b -v text m/file
                    """);
        }
    }

    @Test
    void aForcedUnmountLeavesNoDeadMountAndSealsNoOpenFile() throws IOException {
        try (MountedVolume mount = MountedVolume.create("--grace 0", "")) {
            mount.sh("""
                    pid=$(<v/mount.pid)
                    exec 3>m/file
                    printf half >&3
                    umount -f m || true
                    within 30 test ! -e /proc/$pid/cwd
                    exec 3>&- || true
                    is "$(grep -c " $M " /proc/self/mountinfo || true)" 0
                    varve mount v m
                    printf ' and the rest' >>m/file
                    is "$(<m/file)" 'half and the rest'
                    """);
            mount.unmountAndCheck();
        }
    }
}
