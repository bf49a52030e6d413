package dev.varve.mount;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;

/** What POSIX asks of the mount, and the traps of the binding. A long grace keeps every file a draft. */
class FileSystemIT {
    @AutoClose
    private static MountedVolume mount;

    @BeforeAll
    static void mount() throws IOException {
        mount = MountedVolume.create("--grace 1h", "");
    }

    @AfterAll
    static void check() throws IOException {
        assertThat(mount.log()).doesNotContain("ERROR");
        mount.unmountAndCheck();
    }

    @Test
    void everyKindOfEntryKeepsItsMetadataAndInodeNumber() {
        mount.sh("""
                mkdir kinds; cd kinds
                mkdir -m 3751 folder; echo text >file; ln file folder/second; ln -s 'no such' link; mkfifo fifo
                mknod character c 4095 1048575; mknod block b 7 300
                python3 -c 'import socket; socket.socket(socket.AF_UNIX).bind("socket")'
                chown -h 4000000000:5 file link; chmod 6750 file
                setfattr -n user.empty file; setfattr -n user.binary -v 0x00ff00 folder; setfattr -hn trusted.t -v 1 link
                setfacl -m u:12:rw file; setfacl -dm g:13:rx folder
                touch -d '1931-02-03 04:05:06.123456789' file; touch -hd '2345-01-01 00:00:00.000000001' link
                cd ..
                cp -a kinds m/kinds
                find m/kinds -printf '%p %i\\n' >numbers
                """);
        mount.remount();
        mount.sh("""
                same kinds m/kinds
                diff numbers <(find m/kinds -printf '%p %i\\n')
                test m/kinds/file -ef m/kinds/folder/second
                is "$(cut -d ' ' -f 2 numbers | sort -u | wc -l)" 8
                is "$(stat -c %h m/kinds)" 3
                """);
    }

    @Test
    void touchSetsOneTimeAndLeavesTheOther() {
        mount.sh("""
                touch -d @100 m/times
                touch -m -d @-200.25 m/times; is "$(stat -c '%X %.2Y' m/times)" '100 -200.25'
                touch -a -d @4000000000 m/times; is "$(stat -c '%X %.2Y' m/times)" '4000000000 -200.25'
                now=$EPOCHSECONDS
                touch -m m/times; is "$(stat -c %X m/times)" 4000000000; (($(stat -c %Y m/times) >= now))
                touch -d @100 m/times; touch -a m/times; is "$(stat -c %Y m/times)" 100; (($(stat -c %X m/times) >= now))
                """);
    }

    @Test
    void aFileDeletedOrReplacedWhileOpenKeepsWorking() {
        python("""
                os.mkdir('d')
                gone = os.open('d/gone', os.O_CREAT | os.O_RDWR)
                write('d/old', b'old content')
                old = os.open('d/old', os.O_RDONLY)
                write('d/new', b'new')
                os.unlink('d/gone')
                os.rename('d/new', 'd/old')
                assert os.listdir('d') == ['old'] and read('d/old') == b'new'
                os.unlink('d/old')
                os.rmdir('d')
                time.sleep(1.1)
                os.write(gone, b'still here')
                os.ftruncate(gone, 5)
                os.fchmod(gone, 0o640)
                os.utime(gone, (1, 2))
                os.setxattr(gone, 'user.a', b'b')
                os.fsync(gone)
                stat = os.fstat(gone)
                assert (stat.st_nlink, stat.st_size, stat.st_mode, stat.st_mtime) == (0, 5, 0o100640, 2), stat
                assert os.getxattr(gone, 'user.a') == b'b' and os.pread(gone, 99, 0) == b'still'
                assert os.fstat(old).st_size == 11 and os.read(old, 99) == b'old content'
                assert read(f'/proc/self/fd/{old}') == b'old content'
                assert os.listdir('.') == []
                """);
    }

    @Test
    void aFolderThatWasReadToItsEndCanBeReadOnAndSought() {
        python("""
                import ctypes
                libc = ctypes.CDLL(None, use_errno=True)
                for name in 'abcde':
                    write(name, b'')
                folder = os.open('.', os.O_RDONLY)
                def more():
                    return libc.getdents64(folder, ctypes.create_string_buffer(4096), 4096)
                assert [more() for _ in range(4)] == [7 * 24, 0, 0, 0]
                os.lseek(folder, 0, os.SEEK_SET)
                assert libc.getdents64(folder, ctypes.create_string_buffer(4 * 24), 4 * 24) == 4 * 24
                offset = os.lseek(folder, 0, os.SEEK_CUR)
                assert more() == 3 * 24
                os.lseek(folder, offset, os.SEEK_SET)
                assert [more() for _ in range(3)] == [3 * 24, 0, 0]
                """);
    }

    @Test
    void anOffsetOfAListingOutlastsItsDescriptorAndItsEntry() {
        python("""
                import ctypes, struct
                libc, page = ctypes.CDLL(None), ctypes.create_string_buffer(1000)
                names = [f'{number:04}' for number in range(300)]
                for name in names:
                    os.mknod(name)
                seen, offset, length = [], 0, 1
                while length:
                    folder = os.open('.', os.O_RDONLY)
                    os.lseek(folder, offset, os.SEEK_SET)
                    length = libc.getdents64(folder, page, len(page))
                    os.close(folder)
                    for at in range(0, length, 24):
                        offset, name = struct.unpack_from('8xq3x5s', page, at)
                        if name[:1] != b'.':
                            seen.append(name[:4].decode())
                            if len(seen) % 7:
                                os.unlink(seen[-1])
                assert seen == names
                """);
    }

    @Test
    void whateverIsOpenKeepsItsAttributesWhenItIsDeleted() {
        python("""
                os.mkdir('folder'); os.mkfifo('fifo'); os.symlink('target', 'link'); write('file', b'content')
                held = {name: os.open(name, os.O_PATH | os.O_NOFOLLOW) for name in os.listdir('.')}
                before = {name: os.fstat(file) for name, file in held.items()}
                folder = os.open('folder', os.O_RDONLY)
                os.rmdir('folder'); os.unlink('fifo'); os.unlink('link'); os.unlink('file')
                time.sleep(1.1)
                for name, file in held.items():
                    assert os.fstat(file)[:4] == (*before[name][:3], 0), name
                assert os.readlink('', dir_fd=held['link']) == 'target'
                assert read(f'/proc/self/fd/{held["file"]}') == b'content'
                os.fchmod(folder, 0o700)
                assert os.fstat(folder).st_mode == 0o40700 and os.listxattr(folder) == []
                """);
    }

    @Test
    void theNamesOfAFileShareItsPagesAndLocks() {
        python("""
                import fcntl
                write('a', b'old!'); os.link('a', 'b')
                reader = os.open('b', os.O_RDONLY)
                mapped = mmap.mmap(reader, 0, prot=mmap.PROT_READ)
                assert os.pread(reader, 4, 0) == mapped[:] == b'old!'
                writer = os.open('a', os.O_WRONLY)
                os.write(writer, b'new!')
                assert os.pread(reader, 4, 0) == mapped[:] == b'new!'
                fcntl.flock(writer, fcntl.LOCK_EX)
                refuses(errno.EAGAIN, fcntl.flock, reader, fcntl.LOCK_EX | fcntl.LOCK_NB)
                """);
    }

    @Test
    void namesChangeInAFolderWhileAFolderAboveItIsRenamed() {
        python("""
                os.makedirs('a/inner'); os.makedirs('b/inner')
                inner, done = os.open('a/inner', os.O_RDONLY), threading.Event()
                def swap():
                    while not done.is_set():
                        os.rename('a', 'c'); os.rename('b', 'a'); os.rename('c', 'b')
                renamer = threading.Thread(target=swap)
                renamer.start()
                try:
                    for number in range(300):
                        os.close(os.open('new', os.O_CREAT | os.O_EXCL, dir_fd=inner))
                        os.rename('new', str(number), src_dir_fd=inner, dst_dir_fd=inner)
                        os.close(os.open(str(number), os.O_RDONLY, dir_fd=inner))
                finally:
                    done.set()
                    renamer.join()
                assert sorted(len(os.listdir(f'{top}/inner')) for top in 'ab') == [0, 300]
                """);
    }

    @Test
    void noFileHandleIsGivenOutThatWouldNotLast() {
        python("""
                import ctypes, re
                libc, handle = ctypes.CDLL(None, use_errno=True), (ctypes.c_int * 34)(128)
                refused = libc.name_to_handle_at(-100, b'.', handle, ctypes.byref(ctypes.c_int()), 0) != 0
                can_be_told = [int(part) for part in re.findall(r'\\d+', os.uname().release)[:2]] >= [6, 9]
                assert (refused and ctypes.get_errno() == errno.EOPNOTSUPP) or not can_be_told
                """);
    }

    @Test
    void libfusesHiddenNamesAreOrdinaryNames() {
        mount.sh("""
                name=m/.fuse_hidden0000000200000001
                echo mine >m/mine
                { mv m/mine $name; } <m/mine
                sleep 0.2
                is "$(<$name)" mine
                """);
    }

    @Test
    void aNameThatIsReplacedByRenameIsNeverMissingOrMixed() {
        python("""
                write('name', b'a')
                def replace():
                    for round in range(500):
                        write('next', bytes([round % 256]) * (1 + round % 256))
                        os.rename('next', 'name')
                writer = threading.Thread(target=replace)
                writer.start()
                while writer.is_alive():
                    seen = read('name')
                    assert seen == b'a' or seen == seen[:1] * (1 + seen[0]), seen
                assert read('name') == b'\\xf3' * 244
                """);
    }

    @Test
    void hardLinksShowEachOthersChangesAtOnce() {
        python("""
                write('a', b'one')
                assert read('a') == b'one' and os.stat('a').st_nlink == 1
                os.link('a', 'b')
                assert os.stat('a').st_nlink == 2
                write('b', b'longer than before')
                assert read('a') == b'longer than before'
                write('b', b'LONGER THAN BEFORE')
                assert read('a') == b'LONGER THAN BEFORE'
                os.chmod('b', 0o600)
                assert os.stat('a').st_mode == 0o100600
                os.rename('a', 'b')
                assert sorted(os.listdir('.')) == ['a', 'b'] and os.stat('a').st_nlink == 2
                os.unlink('b')
                assert os.stat('a').st_nlink == 1
                """);
    }

    @Test
    void appendsLandAtTheEndWhicheverNameTheyUse() {
        python("""
                write('a', b'')
                os.link('a', 'b')
                files = [os.open(name, os.O_WRONLY | os.O_APPEND) for name in 'aab']
                for round in range(90):
                    os.write(files[round % 3], b'%d,' % round)
                assert read('a') == b''.join(b'%d,' % round for round in range(90))
                """);
    }

    @Test
    void aReaderFollowsAWriter() {
        python("""
                writer = os.open('f', os.O_CREAT | os.O_WRONLY)
                reader = os.open('f', os.O_RDONLY)
                for part in b'first', b'second', b'third':
                    os.write(writer, part)
                    assert os.read(reader, 99) == part
                os.pwrite(writer, b'F', 0)
                assert os.pread(reader, 5, 0) == b'First'
                """);
    }

    @Test
    void fallocateExtendsPunchesAndRefusesWhatItCannotDo() {
        mount.sh("""
                echo data >m/allocated
                fallocate -l 1M m/allocated; fallocate -l 4K m/allocated; fallocate -n -l 2M m/allocated
                fails 'supported' fallocate -c -l 4K m/allocated
                fallocate -p -o 2 -l 1G m/allocated
                cmp m/allocated <(printf da; head -c $((1048576 - 2)) /dev/zero)
                """);
    }

    @Test
    void readersMapFilesAndAWritableMappingLosesNothing() {
        python("""
                write('f', b'x' * 300000)
                with open('f', 'rb') as file, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as mapped:
                    assert mapped[:] == b'x' * 300000
                expected = b'x' * 300000
                try:
                    with open('f', 'a+b') as file:
                        mapped = mmap.mmap(file.fileno(), 0)
                    mapped[5000:5003] = b'new'
                    mapped.close()
                    expected = b'x' * 5000 + b'new' + b'x' * 294997
                except OSError as refusal:
                    assert refusal.errno == errno.ENODEV
                assert read('f') == expected
                """);
        mount.sh("cp /bin/echo m/program; is \"$(m/program runs)\" runs");
    }

    @Test
    void errorsReachTheCallerWithTheirOwnNumbers() {
        python("""
                os.makedirs('d/e')
                write('f', b'')
                refuses(errno.ENOTEMPTY, os.rmdir, 'd')
                refuses(errno.ENAMETOOLONG, os.mkdir, 'x' * 256)
                refuses(errno.ENAMETOOLONG, os.rename, 'f', 'x' * 256)
                refuses(errno.EFBIG, os.truncate, 'f', 1 << 60)
                refuses(errno.ENODATA, os.getxattr, 'f', 'user.none')
                refuses(errno.ENODATA, os.removexattr, 'f', 'user.none')
                refuses(errno.ENODATA, os.setxattr, 'f', 'user.none', b'', os.XATTR_REPLACE)
                os.setxattr('f', 'user.big', b'v' * 65536)
                refuses(errno.EEXIST, os.setxattr, 'f', 'user.big', b'', os.XATTR_CREATE)
                refuses(errno.EPERM, os.setxattr, 'f', 'user.varve.state', b'draft')
                assert os.getxattr('f', 'user.big') == b'v' * 65536 and os.listxattr('f') == ['user.big']
                assert os.getxattr('f', 'user.varve.state') == b'draft'
                """);
    }

    @Test
    void aListingMissesNothingWhileItsEntriesAreDeleted() {
        python("""
                names = {f'{number:05}' + 'x' * (number % 200) for number in range(1500)}
                for name in names:
                    os.mknod(name)
                seen = []
                for entry in os.scandir('.'):
                    assert entry.inode() == os.stat(entry.name).st_ino and entry.is_file()
                    seen.append(entry.name)
                    os.unlink(entry.name)
                assert sorted(seen) == sorted(names) and os.listdir('.') == []
                """);
    }

    @Test
    void statfsDescribesTheHostsDisk() {
        python("""
                inner, outer = os.statvfs('.'), os.statvfs(os.environ['V'])
                assert inner.f_blocks * inner.f_frsize == outer.f_blocks * outer.f_frsize // 4096 * 4096
                assert 0 < inner.f_bavail < inner.f_blocks and inner.f_ffree > 0 and inner.f_namemax == 255
                """);
    }

    @Test
    void aTerabyteOfHolesIsStoredAndReadAtBothEnds() {
        mount.sh("""
                head -c 1M /dev/urandom >island
                for at in 0 500000 1048575; do dd if=island of=m/sparse bs=1M seek=$at conv=notrunc status=none; done
                is "$(stat -c %s m/sparse)" $((1 << 40))
                for at in 0 500000 1048575; do cmp island <(dd if=m/sparse bs=1M skip=$at count=1 status=none); done
                cmp -n 1M -i 900G:0 m/sparse /dev/zero
                within 5 eval '(($(du -k m/sparse | cut -f 1) < 8192))'
                """);
    }

    /** Runs a script in a new folder on the mount. */
    private static void python(String script) {
        mount.sh("""
                cd "$(mktemp -dp m)"
                python3 - <<'END'
                import errno, mmap, os, threading, time
                def read(path):
                    with open(path, 'rb') as file:
                        return file.read()
                def write(path, data):
                    with open(path, 'wb') as file:
                        file.write(data)
                def refuses(number, call, *arguments):
                    try:
                        call(*arguments)
                    except OSError as refusal:
                        assert refusal.errno == number, refusal
                    else:
                        assert False, (call, arguments)
                """ + script + "END");
    }
}
