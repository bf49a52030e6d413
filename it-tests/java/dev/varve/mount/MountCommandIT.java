package dev.varve.mount;

import static org.assertj.core.api.Assertions.assertThat;

import dev.varve.volume.Volume;
import java.io.IOException;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Mounting and unmounting, and what they say to bad input. */
class MountCommandIT {
    @AutoClose
    private final Sandbox box = new Sandbox();

    MountCommandIT() throws IOException {
        box.sh("mkdir m; varve init v");
    }

    @Test
    void theDaemonHoldsNothingOfItsCallerAndIsGoneAfterUmount() {
        box.sh("""
                mkdir here; cd here
                is "$(varve mount ../v ../m 2>&1 7>held)" ''
                cd ..
                pid=$(<v/mount.pid)
                is "$(readlink /proc/$pid/cwd /proc/$pid/fd/[012] | xargs)" '/ /dev/null /dev/null /dev/null'
                is "$(find /proc/$pid/fd -lname '*/held')" ''
                is "$(cut -d ' ' -f 6 /proc/$pid/stat)" $pid
                is "$(findmnt -nro FSTYPE,SOURCE m)" "fuse.varve $PWD/v"
                echo kept >m/file
                is "$(varve umount m 2>&1)" ''
                test ! -e /proc/$pid/cwd -a ! -e v/mount.pid -a ! -e v/mount.log -a ! -e m/file
                varve mount v m
                is "$(<m/file)" kept
                """);
    }

    @Test
    void pathsMayHaveSpacesCommasAndAnyBytes() {
        box.sh("""
                volume='-a,b \\c#=ünï 日本' dir=$'dir, \\\\ü\\xe9\\n$(x)'
                mv -- v "$volume"; mkdir "$dir"
                LC_ALL=C varve mount -- "$volume" "$dir/"
                echo kept >"$dir/file"
                pid=$(<"$volume/mount.pid")
                LC_ALL=C varve umount "$dir"
                test ! -e /proc/$pid/cwd -a ! -e "$dir/file"
                """);
    }

    @Test
    void badInputGetsOneLine() {
        box.sh(
                "mkdir plain full v/inner; touch file full/x; cp -a v newer; sed -i -E 's/^(format\\W+)1/\\1999/' newer/config");
        box.run(varve("mount plain m")).failedWithOneLine(1, "not a Varve volume");
        box.run(varve("mount absent m")).failedWithOneLine(1, "does not exist");
        box.run(varve("mount newer m")).failedWithOneLine(1, "999");
        box.run(varve("mount v absent")).failedWithOneLine(1, "mount point absent does not exist");
        box.run(varve("mount v file")).failedWithOneLine(1, "is not a folder");
        box.run(varve("mount v full")).failedWithOneLine(1, "is not empty");
        box.run(varve("mount v .")).failedWithOneLine(1, "would hide its own volume");
        box.run(varve("mount v v/inner")).failedWithOneLine(1, "is inside its own volume");
        box.run(varve("mount v")).failedWithOneLine(2, "DIR");
        box.run(varve("mount v m -o umask=0")).failedWithOneLine(2, "'umask=0' is not an option");
        box.run(varve("mount v m --read-only -o rw")).failedWithOneLine(2, "exclude each other");
        box.run(varve("umount m")).failedWithOneLine(1, "is not mounted");
        box.run(varve("umount absent")).failedWithOneLine(1, "does not exist");
        assertThat(box.folder().resolve("absent")).doesNotExist();
        assertThat(box.folder().resolve("v/mount.log")).doesNotExist();
    }

    @Test
    void whatIsInUseIsRefused() throws IOException {
        try (Volume embedded = Volume.open(box.folder().resolve("v"))) {
            box.run(varve("mount v m")).failedWithOneLine(1, "in use");
        }
        box.sh("mkdir n; varve init other; varve mount v m; echo kept >m/file");
        box.run(varve("mount v n")).failedWithOneLine(1, "in use", "/m");
        box.run(varve("mount other m")).failedWithOneLine(1, "is busy");
        box.run("exec 3<m/file; " + varve("umount m")).failedWithOneLine(1, "is busy");
        assertThat(box.sh("cat m/file; varve umount m")).isEqualTo("kept");
    }

    @Test
    void aDeadMountIsClearedByMountAndByUmount() {
        box.sh("""
                varve mount v m
                echo kept >m/file; sync m/file
                kill -9 "$(<v/mount.pid)"
                "$VARVE_HOME/mount.sh" v m/
                is "$(<m/file)" kept
                is "$(grep -c " $PWD/m " /proc/mounts)" 1
                kill -9 "$(<v/mount.pid)"
                within 10 fails 'not connected' stat m
                varve umount m/
                is "$(ls -A m)" ''
                """);
    }

    @ParameterizedTest
    @ValueSource(strings = {"kill -TERM $pid", "kill -INT $pid", "fusermount -u m"})
    void aForegroundMountEndsCleanly(String ending) {
        box.sh("""
                set -m
                "$VARVE_HOME/bin/varve" mount --foreground v m &
                pid=$!
                within 30 mountpoint -q m
                echo kept >m/file
                %s
                wait $pid
                test ! -e v/mount.pid -a ! -e m/file
                varve mount v m
                is "$(<m/file)" kept
                """.formatted(ending));
    }

    @Test
    void aSignalEndsABusyMountAndKeepsOpenFilesAsDrafts() {
        box.sh("""
                varve init strict --grace 0; varve mount strict m
                echo whole >m/closed
                python3 - "$(<strict/mount.pid)" <<'END'
                import os, sys, time
                file = os.open('m/open', os.O_CREAT | os.O_WRONLY)
                os.write(file, b'half')
                os.kill(int(sys.argv[1]), 15)
                while os.path.exists(f'/proc/{sys.argv[1]}/cwd'):
                    time.sleep(0.05)
                END
                varve mount strict m
                echo ' and the rest' >>m/open
                is "$(<m/open)" 'half and the rest'
                fails 'not permitted' truncate -s 0 m/closed
                """);
    }

    @Test
    void aMountMayFollowAPlainUnmountAtOnce() {
        box.sh("""
                varve mount v m
                head -c 20M /dev/urandom | tee copy >m/file
                fusermount -u m
                varve mount v m --read-only
                cmp copy m/file
                fails 'Read-only file system' touch m/new
                """);
    }

    @Test
    void umountFailsIfTheLastCommitDoes() {
        box.sh("varve mount v m; rm -df v/packs; touch v/packs; seq 9999 >m/b || true");
        box.run(varve("umount m")).failedWithOneLine(1, "may not be stored", "mount.log");
        assertThat(box.sh("cat v/mount.log")).contains("did not end cleanly");
    }

    @Test
    void mountShMakesTheVolumeAndTheFolder() {
        box.sh("""
                fails 'inside its own mount point' "$VARVE_HOME/mount.sh" new/volume new
                fails 'inside its own volume' "$VARVE_HOME/mount.sh" new new/dir
                fails 'not a duration' "$VARVE_HOME/mount.sh" new/volume new/dir --retain 7
                "$VARVE_HOME/mount.sh" new/volume new/dir --help >help
                test ! -e new
                "$VARVE_HOME/mount.sh" new/volume new/dir --grace 0
                echo kept >new/dir/file
                fails 'not permitted' truncate -s 0 new/dir/file
                varve umount new/dir
                """);
    }

    @Test
    void mountShMakesAVolumeInAnEmptyFolder() {
        box.sh("""
                mkdir empty
                "$VARVE_HOME/mount.sh" empty m --grace 0
                echo kept >m/file
                fails 'not permitted' truncate -s 0 m/file
                varve umount m
                """);
    }

    @Test
    void takingTheVolumeForItsMountPointIsExplained() {
        box.sh("varve mount v m");
        box.run(varve("umount v")).failedWithOneLine(1, "is a volume's folder");
        box.sh("varve umount m");
    }

    /** Without the shell's own remark on a failure. */
    private static String varve(String arguments) {
        return "exec \"$VARVE_HOME/bin/varve\" " + arguments;
    }
}
