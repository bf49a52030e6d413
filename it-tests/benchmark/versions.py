"""What keeping versions costs: in space for many saves, in rows for a rename, and in speed for storing a tree."""
import os
import random
import resource
import statistics
from pathlib import Path

from measure import HOME, MB, RUNS, VARVE, fresh, run, size, table, timed, warm
from mounted import copy_durably, mount

SAVES = 1000
# For Debian's Python, which has the module that the reader needs.
COUNT_ROWS = """
import pathlib, runpy, sys, uuid
sys.path.insert(0, str(pathlib.Path(sys.argv[1]).parent))
reader, volume = runpy.run_path(sys.argv[1]), pathlib.Path(sys.argv[2])
journal = object.__new__(reader["Volume"])
journal.id = uuid.UUID(reader["settings"](volume / "config")["id"]).bytes
print(sum(key[0] > 2 for key in journal.replay(sorted(volume.glob("journal/*.a")))))
"""


def saves(scratch, rewrite):
    """MB that the saves of a 10 MB file add, with one small edit each."""
    volume, noise = fresh(scratch) / "volume", random.Random(1)
    content = bytearray(noise.randbytes(10_000_000))
    run(VARVE, "init", volume, "--versions", "30d", "--grace", "0")
    with mount(volume, scratch / "mount") as point:
        (point / "file").write_bytes(content)
    before = size(volume)
    with mount(volume, scratch / "mount") as point:
        for _ in range(SAVES):
            at = noise.randrange(len(content) - 100)
            content[at:at + 100] = noise.randbytes(100)
            with (point / "file").open("wb" if rewrite else "r+b") as file:
                file.seek(0 if rewrite else at)
                file.write(content if rewrite else content[at:at + 100])
        assert (point / "file").read_bytes() == content
    assert len(run(VARVE, "versions", volume, "/file").splitlines()) == SAVES + 1
    return f"{(size(volume) - before) / MB:.1f}"


def rows(volume):
    """The rows in the journal, by the independent reader, without settings and counters."""
    return int(run("/usr/bin/python3", "-c", COUNT_ROWS, HOME / "it-tests/read-volume.py", volume))


def renames(tree, scratch):
    volume, found = fresh(scratch) / "volume", []
    run(VARVE, "init", volume, "--versions", "30d")
    run(VARVE, "import", volume, fresh(scratch / "empty"), "/empty")
    run(VARVE, "import", volume, tree, "/tree")
    for name in ("empty", "tree"):
        before = rows(volume)
        with mount(volume, scratch / "mount") as point:
            (point / name).rename(point / f"{name}-renamed")
        found.append(rows(volume) - before)
    return found


def processor_seconds(pid=None):
    if pid is None:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime
    fields = Path(f"/proc/{pid}/stat").read_text().rsplit(")", 1)[1].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def store(tree, scratch, options, mounted):
    """Seconds, Varve's processor seconds, and MB."""
    volume = fresh(scratch) / "volume"
    run(VARVE, "init", volume, *options)
    if mounted:
        with mount(volume, scratch / "mount") as point:
            pid = (volume / "mount.pid").read_text().strip()
            start = processor_seconds(pid)
            seconds = timed(lambda: copy_durably(tree, point))
            used = processor_seconds(pid) - start
    else:
        start = processor_seconds()
        seconds = timed(lambda: run(VARVE, "import", volume, tree, "/tree"))
        used = processor_seconds() - start
    return seconds, used, size(volume) / MB


def speed(tree, scratch, mounted):
    """The two kinds of volume take turns at going first, and are compared pair by pair, since the machine drifts."""
    pairs = []
    for turn in range(RUNS):
        step = 1 if turn % 2 else -1
        kinds = ([], ["--versions", "30d"])[::step]
        pairs.append([store(tree, scratch, options, mounted) for options in kinds][::step])
    plain, versioned = ([statistics.median(figures) for figures in zip(*side)] for side in zip(*pairs))
    ratio = statistics.median(one[0] / other[0] for one, other in pairs)
    return [f"{one:.2f} / {other:.2f}" for one, other in zip(plain, versioned)] + [f"{ratio:.2f}"]


def costs(corpus, scratch):
    tree = corpus / "trees/01"
    warm(tree)
    entries = sum(len(folders) + len(files) for _, folders, files in os.walk(tree))
    empty, full = renames(tree, scratch)
    growth = [[f"{SAVES:,} saves of a 10 MB file, 100 bytes written in place, MB", saves(scratch, False)],
              ["the same, with the whole file written each time, MB", saves(scratch, True)],
              ["renaming an empty folder, rows", empty],
              [f"renaming a folder of {entries:,} entries, rows", full]]
    speeds = [[name, *speed(tree, scratch, mounted)] for name, mounted in (("import", False), ("cp -a", True))]
    header = ["without / with versions", "seconds", "processor seconds", "stored, MB", "speed with versions"]
    return table("What versions add", ["", "added"], growth) + table(f"Storing {entries:,} entries", header, speeds)
