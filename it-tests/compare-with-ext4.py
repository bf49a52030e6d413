#!/usr/bin/python3
"""Does the same random operations, as several users, in a folder on ext4 and in one on a mount, and compares.

    compare-with-ext4.py run EXT4 MOUNT SEED STEPS    stops at the first difference, and prints the steps before it
    compare-with-ext4.py show FOLDER                  prints all attributes, to compare two moments

After each step it compares the result or error number, and every entry's attributes, ACLs and which of its times
moved. It needs root, ext4 mounted with noatime, and a volume whose files stay drafts.
"""
import ctypes
import errno
import fcntl
import os
import random
import stat
import struct
import sys
import time
from contextlib import contextmanager

LIBC = ctypes.CDLL(None, use_errno=True)
AT_FDCWD, RENAME_NOREPLACE, CLOCK_REALTIME_COARSE = -100, 1, 5
KEEP_SIZE, PUNCH_HOLE, ZERO_RANGE = 1, 2, 16
BLOCK = 4096
ACCESS_ACL, DEFAULT_ACL = "system.posix_acl_access", "system.posix_acl_default"

# Each user with its groups, the first of which is the primary one.
USERS = {0: [0], 4001: [5001], 4002: [5002, 5001], 4003: [5003, 5002]}
GROUPS = [0, 5001, 5002, 5003]
NAMES = ["a", "b", "c", "d"]


def checked(result):
    if result < 0:
        raise OSError(ctypes.get_errno(), "")


@contextmanager
def acting_as(uid, umask):
    os.setgroups(USERS[uid])
    os.setegid(USERS[uid][0])
    os.seteuid(uid)
    os.umask(umask)
    try:
        yield
    finally:
        os.seteuid(0)
        os.setegid(0)


class Side:
    """One of the two folders, with the descriptors that are open in it. Its public methods are the operations."""

    def __init__(self, root):
        self.root = os.open(root, os.O_RDONLY)
        self.files = {}
        self.times = {}
        # The inodes for which ext4 may hold blocks that were never written, which a volume does not reserve.
        self.allocated = set()

    def open(self, slot, path, flags, mode):
        self.close(slot)
        self.files[slot] = os.open(path, flags | os.O_NONBLOCK, mode)

    def close(self, slot):
        if slot in self.files:
            os.close(self.files.pop(slot))

    def write(self, slot, offset, seed, length):
        return os.pwrite(self._file(slot), random.Random(seed).randbytes(length).replace(b"\0", b"\1"), offset)

    def read(self, slot, offset, length):
        return os.pread(self._file(slot), length, offset)

    def ftruncate(self, slot, size):
        os.ftruncate(self._file(slot), size)

    def fallocate(self, slot, mode, offset, length):
        checked(LIBC.fallocate(self._file(slot), mode, ctypes.c_long(offset), ctypes.c_long(length)))
        self.allocated.add(os.fstat(self._file(slot)).st_ino)

    def fsync(self, slot):
        os.fsync(self._file(slot))

    def fchmod(self, slot, mode):
        os.fchmod(self._file(slot), mode)

    def ioctl(self, slot):
        fcntl.ioctl(self._file(slot), 0x7A7A)

    def copy(self, source, target, offset, shift, length):
        done = 0
        while count := os.copy_file_range(
                self._file(source), self._file(target), length - done, offset + done, offset + shift + done):
            done += count
            self.allocated.add(os.fstat(self._file(target)).st_ino)
        return done

    def holes(self, slot):
        """The two may put a hole's ends at different places, so this gives what a copy that skips holes would."""
        file = self._file(slot)
        if not stat.S_ISREG(os.fstat(file).st_mode):
            return None
        os.pread(file, 1, 0)
        copy, at = bytearray(os.fstat(file).st_size), 0
        try:
            while True:
                start = os.lseek(file, at, os.SEEK_DATA)
                at = os.lseek(file, start, os.SEEK_HOLE)
                copy[start:at] = os.pread(file, at - start, start)
        except OSError as end:
            return end.errno, bytes(copy)

    def mkdir(self, path, mode):
        os.mkdir(path, mode)

    def mknod(self, path, mode):
        os.mknod(path, mode)

    def symlink(self, path, target):
        os.symlink(target, path)

    def link(self, path, other):
        os.link(path, other, follow_symlinks=False)

    def rename(self, path, other, flags):
        checked(LIBC.renameat2(AT_FDCWD, path.encode(), AT_FDCWD, other.encode(), flags))

    def unlink(self, path):
        os.unlink(path)

    def rmdir(self, path):
        os.rmdir(path)

    def listdir(self, path):
        return sorted(os.listdir(path))

    def access(self, path):
        return [os.access(path, mode, effective_ids=True) for mode in (os.R_OK, os.W_OK, os.X_OK)]

    def truncate(self, path, size):
        os.truncate(path, size)

    def chmod(self, path, mode):
        os.chmod(path, mode)

    def chown(self, path, uid, gid):
        os.lchown(path, uid, gid)

    def utime(self, path, times):
        os.utime(path, follow_symlinks=False, **({"ns": times} if times else {}))

    def setxattr(self, path, name, value, flags):
        os.setxattr(path, name, value, flags)

    def getxattr(self, path, name):
        return os.getxattr(path, name)

    def removexattr(self, path, name):
        os.removexattr(path, name)

    def _file(self, slot):
        return self.files.get(slot, 999)

    def _do(self, uid, umask, name, arguments):
        os.fchdir(self.root)
        with acting_as(uid, umask):
            try:
                return getattr(self, name)(*arguments)
            except OSError as refusal:
                return errno.errorcode[refusal.errno]

    def _has_only_zeros(self, key):
        path = f"/proc/self/fd/{self.root}/{key}" if isinstance(key, str) else f"/proc/self/fd/{self.files[key]}"
        with open(path, "rb") as file:
            return not any(file.read())

    def _state(self):
        """Describes each entry and each descriptor. Inodes are numbered in the order in which they turn up."""
        os.fchdir(self.root)
        found = {path: os.lstat(path) for path in walk(".")}
        found.update({slot: os.fstat(file) for slot, file in sorted(self.files.items())})
        state, numbers, times = {}, {}, {}
        for key, status in found.items():
            times[key] = now = status.st_atime_ns, status.st_mtime_ns, status.st_ctime_ns
            before = self.times.get(key, now)
            is_folder = stat.S_ISDIR(status.st_mode)
            state[key] = {
                "inode": numbers.setdefault(status.st_ino, len(numbers)),
                "mode": oct(status.st_mode), "owner": (status.st_uid, status.st_gid), "links": status.st_nlink,
                "size": None if is_folder and not status.st_nlink else status.st_size,
                "attributes": attributes(key) if isinstance(key, str) else None,
                "times that were set": [value for value in now if value < 1e18],
                "times that moved": [name for name, old, new in zip("amc", before, now) if old != new],
            }
        self.times, self.found = times, found
        return state


def walk(folder):
    yield folder
    for entry in sorted(os.scandir(folder), key=lambda entry: entry.name):
        yield from walk(entry.path) if entry.is_dir(follow_symlinks=False) else [entry.path]


def attributes(path):
    names = sorted(os.listxattr(path, follow_symlinks=False))
    return {name: os.getxattr(path, name, follow_symlinks=False).hex() for name in names}


class Steps:
    """Makes up operations. Most are on entries that exist, and many are refused."""

    def __init__(self, seed):
        self.random = random.Random(seed)
        self.entries = {}

    def next(self):
        pick, chance = self.random.choice, self.random.random
        slot, size, path, new = self.slot, self.size, self.path, self.new_path
        choices = [
            (8, "open", lambda: (self.random.randrange(5), pick([path, path, new])(), self.flags(), self.mode())),
            (2, "close", lambda: (slot(),)),
            (7, "write", lambda: (slot(), pick([0, size()]), self.random.randrange(1000), size())),
            (4, "read", lambda: (slot(), pick([0, size()]), size())),
            (2, "ftruncate", lambda: (slot(), size())),
            (2, "fallocate", lambda: (
                slot(), pick([0, KEEP_SIZE, KEEP_SIZE | PUNCH_HOLE, ZERO_RANGE, PUNCH_HOLE]), size(), size())),
            (1, "fsync", lambda: (slot(),)),
            (1, "fchmod", lambda: (slot(), self.mode())),
            (1, "ioctl", lambda: (slot(),)),
            (3, "copy", lambda: (slot(), slot(), pick([0, 0, size()]), pick([0, 0, size()]), pick([1 << 20, size()]))),
            (2, "holes", lambda: (slot(),)),
            (3, "mkdir", lambda: (new(), self.mode())),
            (2, "mknod", lambda: (new(), pick([stat.S_IFIFO, stat.S_IFREG, stat.S_IFREG]) | self.mode())),
            (1, "symlink", lambda: (new(), pick([*NAMES, "x" * 59, "x" * 60]))),
            (3, "link", lambda: (path(), new())),
            (3, "rename", lambda: (path(), pick([path, new])(), pick([0, RENAME_NOREPLACE]))),
            (3, "unlink", lambda: (path(),)),
            (2, "rmdir", lambda: (path(),)),
            (1, "listdir", lambda: (path(),)),
            (5, "access", lambda: (path(),)),
            (2, "truncate", lambda: (path(), size())),
            (4, "chmod", lambda: (path(), self.mode())),
            (3, "chown", lambda: (path(), pick([-1, -1, *USERS]), pick([-1, *GROUPS]))),
            (2, "utime", lambda: (path(), pick([None, (self.moment(), self.moment())]))),
            (6, "setxattr", lambda: (path(), pick([ACCESS_ACL, DEFAULT_ACL]), self.acl(), 0)),
            (2, "setxattr", lambda: (path(), self.attribute(), self.random.randbytes(9), pick([0, 0, 1, 2]))),
            (1, "getxattr", lambda: (path(), self.attribute())),
            (2, "removexattr", lambda: (path(), pick([ACCESS_ACL, DEFAULT_ACL, self.attribute()]))),
        ]
        _, name, arguments = self.random.choices(choices, [choice[0] for choice in choices])[0]
        arguments = arguments()
        owner = self.entries[arguments[0]].st_uid if arguments[0] in self.entries else 0
        uid = owner if chance() < 0.4 else pick(list(USERS))
        return uid, pick([0, 0o022, 0o027, 0o077]), name, arguments

    def path(self):
        return self.random.choice([key for key in self.entries if isinstance(key, str) and key != "."] or NAMES)

    def new_path(self):
        folders = [key for key, status in self.entries.items()
                   if isinstance(key, str) and stat.S_ISDIR(status.st_mode) and key.count("/") < 3]
        parent = self.random.choice(folders) if self.random.random() < 0.95 else self.path()
        return f"{parent}/{self.random.choice(NAMES) if self.random.random() < 0.98 else 'x' * 256}"

    def slot(self):
        return self.random.choice([key for key in self.entries if isinstance(key, int)] or [0])

    def size(self):
        return self.random.randrange(1 << self.random.choice([1, 8, 13, 16, 20]))

    def flags(self):
        flags = self.random.choice([os.O_RDONLY, os.O_WRONLY, os.O_RDWR, os.O_RDWR, os.O_RDWR])
        for flag, share in (os.O_CREAT, 0.6), (os.O_EXCL, 0.1), (os.O_TRUNC, 0.15), (os.O_APPEND, 0.1):
            flags |= flag if self.random.random() < share else 0
        return flags if self.random.random() < 0.85 else self.random.choice([os.O_RDONLY, os.O_PATH | os.O_NOFOLLOW])

    def mode(self):
        special = self.random.randrange(8) << 9 if self.random.random() < 0.3 else 0
        return special | self.random.randrange(0o1000) | self.random.choice([0, 0o700, 0o771, 0o777])

    def moment(self):
        return self.random.randrange(-10 ** 17, 10 ** 17)

    def attribute(self):
        return self.random.choice(["user.a", "user.a", "user.b", "user.", "trusted.a", "other.a"])

    def acl(self):
        def some(ids):
            return sorted(self.random.sample(ids, self.random.choice([0, 0, 1, 2])))

        users, groups = some(list(USERS)), some(GROUPS)
        mask = [(16, -1)] if users or groups or self.random.random() < 0.2 else []
        entries = [(1, -1), *((2, uid) for uid in users), (4, -1), *((8, gid) for gid in groups), *mask, (32, -1)]
        return struct.pack("<I", 2) + b"".join(
            struct.pack("<HHi", tag, self.random.randrange(8) | self.random.randrange(8), who) for tag, who in entries)


def await_tick():
    """Lets the clocks of both file systems move on, so that a time that is set differs from the one before."""
    start = time.time_ns()
    time.sleep(0.001)
    while time.clock_gettime_ns(CLOCK_REALTIME_COARSE) <= start:
        time.sleep(0.0005)


def block_differences(ext4, mount):
    """A file without holes has the same count on both. A volume's holes are coarser, and it reserves no blocks."""
    for key, expected in ext4.found.items():
        blocks, full = mount.found[key].st_blocks, -(-expected.st_size // BLOCK) * (BLOCK // 512)
        if not stat.S_ISREG(expected.st_mode):
            right = blocks == expected.st_blocks or not expected.st_nlink
        elif expected.st_ino in ext4.allocated:
            right = blocks <= full
        else:
            # A file that is cut down to its leading hole keeps a block on ext4. On a volume it is all hole.
            right = min(expected.st_blocks, full) <= blocks <= full or (blocks == 0 and ext4._has_only_zeros(key))
        if not right:
            yield f"{key}: {expected.st_blocks} blocks on ext4, {blocks} on the mount"


def run(ext4_folder, mount_folder, seed, count):
    for folder in ext4_folder, mount_folder:
        os.mkdir(folder)
        os.chmod(folder, 0o777)
    ext4, mount = sides = Side(ext4_folder), Side(mount_folder)
    steps, history = Steps(seed), []
    for side in sides:
        side._state()
    for number in range(count):
        steps.entries = ext4.found
        step = steps.next()
        await_tick()
        expected, actual = (side._do(*step) for side in sides)
        history.append(f"{number}: user {step[0]}, umask {step[1]:03o}: {step[2]}{step[3]} -> {expected!r:.60}")
        differences = [] if expected == actual else [f"the mount gave {actual!r:.200}"]
        expected, actual = (side._state() for side in sides)
        differences += [f"{key}:\n  ext4  {expected.get(key)}\n  mount {actual.get(key)}"
                        for key in expected.keys() | actual.keys() if expected.get(key) != actual.get(key)]
        differences = differences or list(block_differences(ext4, mount))
        if differences:
            raise SystemExit("\n".join([f"seed {seed}", *history[-25:], *differences]))


def show(folder):
    for path in walk(folder):
        status = os.lstat(path)
        print(path, status[:2], status[3:7], status.st_atime_ns, status.st_mtime_ns, status.st_ctime_ns, attributes(path))


if __name__ == "__main__":
    if sys.argv[1:2] == ["run"] and len(sys.argv) == 6:
        run(sys.argv[2], sys.argv[3], int(sys.argv[4]), int(sys.argv[5]))
    elif sys.argv[1:2] == ["show"] and len(sys.argv) == 3:
        show(sys.argv[2])
    else:
        raise SystemExit(__doc__)
