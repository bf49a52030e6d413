package dev.varve.mount;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** Real tools on a mount with default settings. Each test compares after a remount. */
class ToolsIT {
    /** Makes the folder {@code tree}, with something of everything. */
    static final String TREE = """
            mkdir -p tree/a/b tree/empty; cd tree
            for n in {1..40}; do seq $((n * n * 20)) >a/$n.txt; done
            head -c 3M /dev/urandom >a/b/random; : >nothing; echo secret >private; chmod 400 private
            ln a/1.txt linked; ln -s ../private a/link; mkfifo fifo
            setfattr -n user.note -v hello a/2.txt a/b; chown 1234:5678 a/3.txt; chmod 2775 a
            touch -d 1955-11-05 a/4.txt; touch -d '2100-01-01 00:00:00.987654321' a/5.txt
            cd ..
            """;

    @AutoClose
    private static MountedVolume mount;

    @BeforeAll
    static void mount() throws IOException {
        mount = MountedVolume.create(TREE + "mkfs.ext4 -q -d tree disk.img 32M", "", "");
    }

    @AfterAll
    static void check() throws IOException {
        assertThat(mount.log()).doesNotContain("ERROR");
        mount.unmountAndCheck();
    }

    @Test
    void cpKeepsMetadataAndATrailingHole() {
        survivesRemount("""
                cp -a tree m/copied
                cp tree/a/b/random holes; truncate -s 50M holes; echo island >>holes; truncate -s 100M holes
                cp --sparse=always holes m/holes
                """, """
                same tree m/copied
                cmp holes m/holes; (($(du -k m/holes | cut -f 1) < 4096))
                cp -a m/copied back; same tree back
                """);
    }

    @Test
    void aCopyWithinTheMountReadsNothing() {
        mount.sh("""
                head -c 30M /dev/urandom >m/original; truncate -s 100G m/hollow
                head -c 1M m/original | dd of=m/hollow bs=1M seek=70000 conv=notrunc status=none
                sync m
                traffic() { awk '/^wchar/ { print $2 }' "/proc/$(<v/mount.pid)/io"; }
                before=$(traffic)
                cp m/original m/shared
                (($(traffic) - before < 1000000))
                cmp m/original m/shared
                timeout 60 cp m/hollow m/hollow2; timeout 60 cp m/hollow2 outside
                is "$(stat -c %s outside)" $((100 << 30)); (($(du -k outside | cut -f 1) < 4096))
                cmp -n 1M -i 0:70000M m/original outside
                """);
    }

    @Test
    void anOverlayCopiesUpFromTheMount() {
        mount.sh("""
                mkdir m/lower upper work merged; echo one >m/lower/f
                fails 'While reading flags' lsattr m/lower/f; [[ $(lsattr m/lower/f 2>&1 || true) != *Input/output* ]]
                mount -t overlay overlay -o "lowerdir=$M/lower,upperdir=upper,workdir=work" merged
                echo two >>merged/f; is "$(xargs <merged/f)" 'one two'
                umount merged
                """);
    }

    @Test
    void mvBringsATreeFromAnotherFileSystem() {
        survivesRemount("cp -a tree leaving; mv leaving m/moved; test ! -e leaving", "same tree m/moved");
    }

    @Test
    void tarExtractsWhatItThenFindsUnchanged() {
        survivesRemount("""
                tar --format=posix --xattrs -cf tree.tar tree
                mkdir m/untarred; tar -C m/untarred --xattrs -xpf tree.tar
                """, "tar -C m/untarred -df tree.tar; same tree m/untarred/tree");
    }

    @Test
    void rsyncRunsFirstUnchangedChangedAndInterrupted() {
        survivesRemount("""
                cp -a tree source; rsync -aHX source/ m/synced
                is "$(rsync -aHXi source/ m/synced)" ''
                echo more >>source/a/7.txt; echo more >>source/linked; rm source/a/8.txt; chmod 600 source/a/9.txt
                rsync -aHX --delete source/ m/synced
                head -c 8M /dev/urandom >source/slow
                rsync -aHX --partial --bwlimit=1000 source/ m/synced &
                within 20 eval '[[ $(find m/synced -name ".slow.*" -size +100k) ]]'
                kill $!; wait $! || true
                within 20 test -s m/synced/slow
                rsync -aHX --modify-window=-1 source/ m/synced
                """, "same source m/synced; is \"$(rsync -aHXic source/ m/synced)\" ''");
    }

    @Test
    void ddWritesDirectlySynchronouslyAndIntoATruncatedFile() {
        survivesRemount("""
                data=tree/a/b/random
                dd if=$data of=m/direct bs=1M oflag=direct status=none
                dd if=$data of=m/dsync bs=100k oflag=dsync status=none
                for file in patched m/patched; do
                  truncate -s 20M $file
                  dd if=$data of=$file bs=1M seek=9 conv=notrunc status=none
                  dd if=$data of=$file bs=4097 seek=1 conv=notrunc status=none
                done
                """, """
                dd if=m/direct iflag=direct bs=1M status=none | cmp - tree/a/b/random
                cmp m/dsync tree/a/b/random; cmp patched m/patched
                """);
    }

    @Test
    void qemuImgConvertsToRawAndQcow2() {
        survivesRemount("for format in raw qcow2; do qemu-img convert -O $format disk.img m/disk.$format; done", """
                for format in raw qcow2; do qemu-img compare -q disk.img m/disk.$format; done
                qemu-img check -q m/disk.qcow2
                """);
    }

    @Test
    void aStoredImageIsLoopMountedInPlace() {
        survivesRemount("cp disk.img m/stored.img", """
                mkdir loop; mount -o ro,loop m/stored.img loop
                diff -r --no-dereference -x lost+found -x fifo tree loop
                umount loop
                within 10 eval '[[ ! $(losetup -j m/stored.img) ]]'
                """);
    }

    @Test
    void zipWritesAndUpdatesAnArchive() {
        survivesRemount(
                "zip -qry m/archive.zip tree/a; zip -q m/archive.zip tree/private",
                "unzip -qd unzipped m/archive.zip; diff -r tree/a unzipped/tree/a");
    }

    @Test
    void sqliteBacksUp() {
        survivesRemount("""
                sqlite3 live.db 'create table t as select value, hex(randomblob(50)) from generate_series(1, 30000)'
                sqlite3 live.db '.backup m/backup.db'
                """, """
                is "$(sqlite3 -readonly m/backup.db 'pragma integrity_check')" ok
                cmp <(sqlite3 live.db .dump) <(sqlite3 -readonly m/backup.db .dump)
                """);
    }

    @Test
    void gitClones() {
        survivesRemount("""
                git init -q origin; cp -r tree/a origin
                git -C origin add .; git -C origin -c user.name=a -c user.email=a@example.org commit -qm first
                git clone -q origin m/clone; git clone -q "file://$PWD/origin" m/packed
                """, """
                for clone in m/clone m/packed; do git -C $clone fsck --full; is "$(git -C $clone status -s)" ''; done
                diff -r --no-dereference origin/a m/packed/a
                """);
    }

    @Test
    void fioVerifiesSequentialAndRandomWrites() {
        String fio = "fio --directory=m --size=16M --verify=crc32c --verify_state_save=0 %s"
                + " --name=sequential --rw=write --bs=256k --name=random --rw=randwrite --bs=4k";
        survivesRemount(
                fio.formatted(""), fio.formatted("--verify_only --readonly").replace("write", "read"));
    }

    @Test
    void theShellRedirectsThroughDuplicatedDescriptorsAndTouchSetsEitherTime() {
        survivesRemount(
                """
                exec 3>m/shell 4>&3
                echo one >&3; exec 3>&-; (echo two >&4); /bin/echo three >&4; exec 4>&-
                { echo four; echo five >&2; } >>m/shell 2>&1
                touch -a -d @-1000 m/shell; touch -m -d @5000000000 m/shell
                """, "is \"$(stat -c '%X %Y' m/shell) $(xargs <m/shell)\" '-1000 5000000000 one two three four five'");
    }

    private static void survivesRemount(String work, String comparison) {
        mount.sh(work);
        mount.remount();
        mount.sh(comparison);
    }
}
