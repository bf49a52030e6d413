"""What people do on a shared mount all day: many small files, small writes and small reads."""
import io
import json
import os
import statistics
import subprocess
import tarfile
import time
from contextlib import contextmanager
from pathlib import Path

from measure import MB, RUNS, VARVE, fresh, run, table
from mounted import mount, peak_of_owner
from tools import OURS

# What a round measures: its name, how it is printed, and its target.
FIGURES = [
    ("unpacking a tar of 9,000 files", "{:.2f} s", "0.8 of bindfs"),
    ("`find -ls` of 84,000 entries", "{:.2f} s", "0.8 of bindfs"),
    ("`tar c` of those 9,000 files, first read", "{:.2f} s", "1.0 of bindfs"),
    ("`dd bs=4k` of 340 MB", "{:.0f} MB/s", "185 MB/s"),
    ("random 4 KiB reads in 1.3 GB (fio, one job, direct)", "{:.0f} a second", "3,200 to 4,800"),
    ("`cp` of 1.3 GB within the mount", "{:.3f} s", "under 0.2 s"),
    ("the mount's processor time for the first four", "{:.1f} s", ""),
]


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


def processor_seconds(volume):
    fields = Path(f"/proc/{int((volume / 'mount.pid').read_text())}/stat").read_text().split()
    return (int(fields[13]) + int(fields[14])) / os.sysconf("SC_CLK_TCK")


def forget(point):
    """Makes the kernel drop what it has cached of one mount."""
    run("mount", "--internal-only", "--options", "remount", point)
    time.sleep(0.3)


def prepare(corpus, scratch):
    """Makes a volume and a folder for bindfs, both with a large tree."""
    volume, linux = fresh(scratch) / "volume", corpus / "sources/01/linux.tar"
    run("tar", "-cf", scratch / "tree.tar", "-C", corpus / "trees/01", ".")
    run("tar", "-xf", linux, "-C", fresh(scratch / "backing/large"))
    OURS.init(volume)
    run(VARVE, "import", volume, linux, "/linux.tar")
    run(VARVE, "import", volume, scratch / "backing/large", "/large")


def make_new_data(corpus, scratch, number):
    """Gives a round an archive and a dump with other byte values, which compress as before but match nothing stored."""
    values = bytes([0] + [(value + number + 1) % 255 + 1 for value in range(255)])
    with tarfile.open(scratch / "tree.tar") as old, tarfile.open(scratch / "new.tar", "w", format=tarfile.GNU_FORMAT) as new:
        for member in old:
            new.addfile(member, io.BytesIO(old.extractfile(member).read().translate(values)) if member.isfile() else None)
    (scratch / "new.dump").write_bytes((corpus / "database/01/base.tar").read_bytes().translate(values))
    os.sync()


def small_files(scratch, point, number):
    """Seconds to unpack an archive durably, to list a large tree, and to pack a tree that the kernel has not cached."""
    target = point / f"unpacked{number}"
    target.mkdir()
    # The kernel does not pass sync(2) on to FUSE, but an fsync of the folder commits everything.
    unpacking = seconds('tar -xf "$1" -C "$2"; sync "$2"', scratch / "new.tar", target)
    forget(point)
    listing = seconds('find "$1" -ls >/dev/null', point / "large")
    forget(point)
    # tar reads nothing if it writes to /dev/null itself.
    packing = seconds('tar -cf - -C "$1" . | cat >/dev/null', target)
    return [unpacking, listing, packing]


def all_figures(scratch, volume, point, number):
    start = processor_seconds(volume)
    small = small_files(scratch, point, number)
    dump = scratch / "new.dump"
    writing = seconds('dd if="$1" of="$2" bs=4k conv=fsync status=none', dump, point / f"written{number}")
    busy = processor_seconds(volume) - start
    report = run("fio", "--name=random", f"--filename={point / 'linux.tar'}", "--readonly", "--rw=randread", "--bs=4k",
                 "--direct=1", "--runtime=2", "--time_based", "--randrepeat=0", "--output-format=json")
    copying = seconds('cp "$1" "$2"', point / "linux.tar", point / f"copy{number}")
    return [*small, dump.stat().st_size / MB / writing, json.loads(report)["jobs"][0]["read"]["iops"], copying, busy]


def take_turns(corpus, scratch, warm_up_rounds, *sides):
    """For each side, the figures of its first round, and their medians once it is warm."""
    rounds = []
    for number in range(warm_up_rounds + RUNS):
        make_new_data(corpus, scratch, number)
        rounds.append([side(number) for side in sides])
    return [(figures[0], list(map(statistics.median, zip(*figures[warm_up_rounds:])))) for figures in zip(*rounds)]


def speeds(corpus, scratch):
    prepare(corpus, scratch)
    volume = scratch / "volume"
    with mount(volume, scratch / "mount") as point, bindfs(scratch / "backing", fresh(scratch / "bound")) as bound:
        ours, (_, theirs) = take_turns(corpus, scratch, 1,
                                       lambda number: all_figures(scratch, volume, point, number),
                                       lambda number: small_files(scratch, bound, number))
    rows = []
    for index, (name, form, target) in enumerate(FIGURES[:-1]):
        beside = [form.format(theirs[index]), f"{ours[1][index] / theirs[index]:.2f}"] if index < len(theirs) else ["", ""]
        rows.append([name, *(form.format(figures[index]) for figures in ours), *beside, target])
    return table("Everyday work", ["", "new mount", "warm", "bindfs", "warm / bindfs", "target"], rows)


def compilers(corpus, scratch):
    prepare(corpus, scratch)
    plain, optimized = scratch / "volume", scratch / "optimized"
    run("cp", "-a", plain, optimized)
    with mount(plain, scratch / "mount") as point, mount(optimized, scratch / "other", "-XX:TieredStopAtLevel=4") as other:
        without, using = take_turns(corpus, scratch, 2,
                                    lambda number: all_figures(scratch, plain, point, number),
                                    lambda number: all_figures(scratch, optimized, other, number))
        peaks = [f"{peak_of_owner(volume) >> 20} MiB" for volume in (plain, optimized)]
    rows = [[name, *(form.format(side[age][index]) for age in (0, 1) for side in (without, using))]
            for index, (name, form, _) in enumerate(FIGURES)]
    return table("The optimizing compiler", ["", "new, without", "new, with", "warm, without", "warm, with"],
                 [*rows, ["peak resident memory", "", "", *peaks]])
