"""What people do on a shared mount all day, beside bindfs: many small files, small writes and small reads."""
import json
import os
import subprocess
import time
from contextlib import contextmanager

from measure import MB, RUNS, VARVE, fresh, medians, run, table, warm
from mounted import mount
from tools import OURS


@contextmanager
def bindfs(backing, point):
    run("bindfs", backing, point)
    try:
        yield point
    finally:
        run("umount", point)


def seconds(script, *arguments):
    start = time.monotonic()
    subprocess.run(["bash", "-ec", script, "bash", *arguments], check=True)
    return time.monotonic() - start


def forget(point):
    """Makes the kernel drop what it has cached of one mount."""
    run("mount", "--internal-only", "--options", "remount", point)
    time.sleep(0.3)


def small_files(point, archive):
    """Seconds to unpack an archive durably, to list a large tree, and to pack a tree that the kernel has not cached."""
    target = point / f"unpacked{len(os.listdir(point))}"
    target.mkdir()
    os.sync()
    # The kernel does not pass sync(2) on to FUSE, but an fsync of the folder commits everything.
    unpacking = seconds('tar -xf "$1" -C "$2"; sync "$2"', archive, target)
    forget(point)
    listing = seconds('find "$1" -ls >/dev/null', point / "large")
    forget(point)
    # tar reads nothing if it writes to /dev/null itself.
    packing = seconds('tar -cf - -C "$1" . | cat >/dev/null', target)
    return unpacking, listing, packing


def large_files(point, source):
    """MB/s of small writes, random reads a second, and the seconds of a copy within the mount."""
    target = point / f"written{len(os.listdir(point))}"
    writing = seconds('dd if="$1" of="$2" bs=4k conv=fsync status=none', source, target)
    report = run("fio", "--name=random", f"--filename={point / 'linux.tar'}", "--readonly", "--rw=randread", "--bs=4k",
                 "--direct=1", "--runtime=3", "--time_based", "--randrepeat=0", "--output-format=json")
    copying = seconds('cp "$1" "$2"', point / "linux.tar", f"{target}.copy")
    return source.stat().st_size / MB / writing, json.loads(report)["jobs"][0]["read"]["iops"], copying


def first_and_warm(take):
    """The figures of a new mount, and their medians once it has done the same twice."""
    first = take()
    take()
    return first, medians(take)


def speeds(corpus, scratch):
    volume, backing, point = fresh(scratch) / "volume", fresh(scratch / "backing"), fresh(scratch / "mount")
    archive, linux, dump = scratch / "tree.tar", corpus / "sources/01/linux.tar", corpus / "database/01/base.tar"
    run("tar", "-cf", archive, "-C", corpus / "trees/01", ".")
    run("tar", "-xf", linux, "-C", fresh(backing / "large"))
    OURS.init(volume)
    run(VARVE, "import", volume, linux, "/linux.tar")
    run(VARVE, "import", volume, backing / "large", "/large")
    warm(dump.parent)
    with bindfs(backing, point):
        theirs = medians(lambda: small_files(point, archive))
    with mount(volume, point):
        small = first_and_warm(lambda: small_files(point, archive))
    with mount(volume, point):
        large = first_and_warm(lambda: large_files(point, dump))

    def beside(index):
        return [f"{figures[index]:.2f} s ({figures[index] / theirs[index]:.2f})" for figures in small] + [
            f"{theirs[index]:.2f} s"]

    def alone(index, form):
        return [form.format(figures[index]) for figures in large] + [""]

    return table(f"Everyday work on the mount (warm: the median of {RUNS})",
                 ["", "new mount (/ bindfs)", "warm (/ bindfs)", "bindfs", "target"], [
        ["unpacking a tar of 9,000 files", *beside(0), "0.8 of bindfs"],
        ["`find -ls` of 84,000 entries", *beside(1), "0.8 of bindfs"],
        ["`tar c` of those 9,000 files, first read", *beside(2), "1.0 of bindfs"],
        ["`dd bs=4k` of 340 MB", *alone(0, "{:.0f} MB/s"), "185 MB/s"],
        ["random 4 KiB reads in 1.3 GB (fio, one job, direct)", *alone(1, "{:.0f} a second"), "4,800 a second"],
        ["`cp` of 1.3 GB within the mount", *alone(2, "{:.3f} s"), "under 0.2 s"],
    ])
