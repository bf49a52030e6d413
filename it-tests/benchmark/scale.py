"""How speed and memory hold up as a volume grows, and what small changes to large files cost."""
import os
import random
import subprocess

from measure import MB, VARVE, fresh, noise, run, size, table, timed, warm
from mounted import mount, peak_with_open_files
from tools import OURS

GB = 10**9
MIB = 1 << 20


def import_with_peak(volume, source, feed=None):
    """The seconds that an import takes, and its peak resident bytes."""
    peak = []

    def action():
        with subprocess.Popen(feed or "true", shell=True, stdout=subprocess.PIPE) as feeder:
            process = subprocess.Popen([VARVE, "import", volume, source, "/data"], stdin=feeder.stdout,
                                       stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
            _, status, usage = os.wait4(process.pid, 0)
        if status != 0:
            raise SystemExit(f"the import of {source} failed")
        peak.append(usage.ru_maxrss * 1024)

    OURS.init(volume)
    return timed(action), peak[0]


def many_files(folder, count):
    chance = random.Random(count)
    for number in range(count):
        if number % 1000 == 0:
            (folder / str(number // 1000)).mkdir(parents=True)
        (folder / str(number // 1000) / f"file{number}").write_bytes(chance.randbytes(chance.randrange(100, 2000)))
    return folder


def growth(scratch):
    rows = []
    for gigabytes in (2, 20):
        seconds, peak = import_with_peak(fresh(scratch) / "volume", "-", noise(1, gigabytes * GB))
        rows.append([f"{gigabytes} GB of unique data from a pipe", f"{gigabytes * GB / MB / seconds:.0f} MB/s", peak])
    for count in (100_000, 1_000_000):
        files = many_files(fresh(scratch) / "files", count)
        # Or the larger set would be timed from the disk and the smaller from memory.
        warm(files)
        seconds, peak = import_with_peak(scratch / "volume", files)
        rows.append([f"{count:,} unique small files", f"{count / seconds:,.0f} files/s", peak])
    rows.append(["1,000 files open for writing on the mount", "", peak_with_open_files(1000, scratch)])
    return table("Growth", ["", "speed", "peak resident MiB"], [[*row[:2], row[2] // MIB] for row in rows])


def increments(scratch):
    volume = fresh(scratch) / "volume"
    OURS.init(volume)
    sizes = []
    for name, prefix in (("first", ""), ("copy", ""), ("shifted", "x")):
        run("bash", "-c", f'{{ printf "{prefix}"; {noise(1, GB)}; }} | "$0" import "$1" - /{name}', VARVE, volume)
        sizes.append(size(volume))
    islands = [0, 300 * GB, 700 * GB, 1000 * GB - 64 * MIB]
    with (scratch / "sparse").open("wb") as sparse:
        for island in islands:
            sparse.seek(island)
            sparse.write(os.urandom(64 * MIB))
    storing = timed(lambda: run(VARVE, "import", volume, scratch / "sparse", "/sparse"))
    with mount(volume, scratch / "mount") as point, (point / "sparse").open("rb", buffering=0) as sparse:
        # The islands in the middle warm the mount up.
        seconds = {island: timed(lambda: os.pread(sparse.fileno(), 64 * MIB, island))
                   for island in (*islands[1:3], islands[0], islands[3])}
    return table("Copies and holes", ["", "result"], [
        ["a second copy of a 1 GB file adds", f"{(sizes[1] - sizes[0]) / 1000:.0f} KB"],
        ["the same with one byte inserted at its front adds", f"{(sizes[2] - sizes[1]) / 1000:.0f} KB"],
        ["a sparse file of 1 TB with four islands of 64 MiB is imported in", f"{storing:.1f} s"],
        ["its first and its last island are read through the mount in",
         f"{seconds[islands[0]]:.2f} s and {seconds[islands[3]]:.2f} s"],
    ])
