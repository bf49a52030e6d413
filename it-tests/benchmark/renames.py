"""How long other calls on the mount wait for the rename of a top folder, on a volume where something is held."""
import os
import threading
import time
from pathlib import Path

from measure import compile_tests, fresh, java, table
from mounted import mount, peak_of_owner

COUNTS = [int(count) for count in os.environ.get("FILES", "1000000 10000000").split()]


def rename_beside(call, source, target):
    """Milliseconds of a rename, and of the longest call that another thread makes meanwhile."""
    longest = 0
    done = threading.Event()

    def keep_calling():
        nonlocal longest
        while not done.wait(0.001):
            start = time.monotonic()
            call()
            longest = max(longest, time.monotonic() - start)

    call()
    caller = threading.Thread(target=keep_calling)
    caller.start()
    time.sleep(0.05)
    start = time.monotonic()
    os.rename(source, target)
    seconds = time.monotonic() - start
    done.set()
    caller.join()
    return [f"{seconds * 1000:.0f}", f"{longest * 1000:.0f}"]


def is_surveying(process):
    try:
        return any(name.read_text() == "varve-survey\n" for name in process.glob("task/*/comm"))
    except (FileNotFoundError, ProcessLookupError):
        return is_surveying(process)


def measure(volume, point):
    with mount(volume, point):
        other = os.open(point / "other", os.O_RDONLY)
        early = rename_beside(lambda: os.listdir(other), point / "top", point / "moved")
        os.close(other)
    with mount(volume, point):
        start = time.monotonic()
        process = Path("/proc", (volume / "mount.pid").read_text().strip())
        while is_surveying(process):
            time.sleep(0.1)
        survey = time.monotonic() - start
        late = rename_beside(lambda: os.listdir(point), point / "moved", point / "top")
        peak = peak_of_owner(volume) >> 20
    return [*late, f"{survey:.1f}", *early, peak]


def waits(scratch):
    compile_tests()
    rows = []
    for count in COUNTS:
        volume = fresh(scratch) / "volume"
        java("dev.varve.namespace.RenameBenchmark", volume, count)
        rows.append([f"{count:,}", *measure(volume, scratch / "mount")])
    header = ["files", "rename, ms", "longest call in its parent, ms", "survey after mounting, s",
              "rename during the survey, ms", "longest call elsewhere, ms", "peak resident MiB"]
    return table("Renaming a top folder", header, rows)
