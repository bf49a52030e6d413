"""Imports into a volume whose index is far larger than memory, beside the same imports into a small one."""
import os
import random
import shutil
import subprocess
import threading
import time
from collections import namedtuple
from pathlib import Path

from measure import MB, VARVE, compile_tests, fresh, java, medians, noise, run, size, table, warm

MIB = 1 << 20
STREAM = 2048 * MIB
FILES = 10_000
INDEX_GIB = int(os.environ.get("INDEX_GIB", "1024"))
Figures = namedtuple("Figures", "seconds processor reads stored peak")
IMPORTS = {
    "new data, one file": "new",
    "new data, small files": "new-files",
    "second generation, one file": "second",
    "second generation, small files": "second-files",
}


def edited(data, chance):
    """The data with a few hundred bytes overwritten, inserted or deleted at one place."""
    at = chance.randrange(len(data))
    return data[:at] + chance.randbytes(chance.randrange(500)) + data[at + chance.randrange(500):]


def make_data(folder):
    chance = random.Random(1)
    for seed, name in enumerate(("first", "new")):
        run("bash", "-c", f'{noise(seed, STREAM)} >"$0"', folder / name)
    with (folder / "first").open("rb") as first, (folder / "second").open("wb") as second:
        # An edit in every 256 KiB, and each 16 MiB in another order.
        while pieces := [piece for _ in range(16) if (piece := first.read(MIB))]:
            chance.shuffle(pieces)
            for piece in pieces:
                second.writelines(edited(piece[at:at + MIB // 4], chance) for at in range(0, MIB, MIB // 4))
    for number in range(FILES):
        old, new = (chance.randbytes(chance.randrange(1000, 200_000)) for _ in range(2))
        second = edited(old, chance) if chance.random() < 0.2 else old
        for name, data in (("first-files", old), ("second-files", second), ("new-files", new)):
            (folder / name / str(number // 1000)).mkdir(parents=True, exist_ok=True)
            (folder / name / str(number // 1000) / str(number)).write_bytes(data)


def clone(volume, copy):
    """Packs and the index's tables never change, so the copy shares them."""
    shutil.rmtree(copy, ignore_errors=True)
    shared = lambda name: name.endswith(".sst") or "/packs/" in name
    shutil.copytree(volume, copy, copy_function=lambda a, b: (os.link if shared(a) else shutil.copy2)(a, b))
    return copy


def prepare(folder):
    """Makes the data, a small volume with the first generation, and a copy of that with a filled index."""
    make_data(fresh(folder))
    run(VARVE, "init", folder / "small")
    for name in ("first", "first-files"):
        run(VARVE, "import", folder / "small", folder / name, "/" + name)
    java("dev.varve.index.IndexFiller", clone(folder / "small", folder / "large") / "index", INDEX_GIB)


def import_uncached(volume, source):
    """The figures of an import, during which the index is dropped from the page cache five times a second."""
    tables = [os.open(path, os.O_RDONLY) for path in (volume / "index").glob("*.sst")]
    done = threading.Event()

    def evict():
        for descriptor in tables:
            os.posix_fadvise(descriptor, 0, 0, os.POSIX_FADV_DONTNEED)

    def keep_evicting():
        while not done.wait(0.2):
            evict()

    warm(source)
    before = size(volume / "packs")
    os.sync()
    evict()
    evictor = threading.Thread(target=keep_evicting)
    evictor.start()
    start = time.monotonic()
    process = subprocess.Popen([VARVE, "import", volume, source, "/data"], stdout=subprocess.DEVNULL)
    os.waitid(os.P_PID, process.pid, os.WEXITED | os.WNOWAIT)
    seconds = time.monotonic() - start
    reads = int(Path(f"/proc/{process.pid}/io").read_text().split("syscr:")[1].split()[0])
    _, status, usage = os.wait4(process.pid, 0)
    done.set()
    evictor.join()
    for descriptor in tables:
        os.close(descriptor)
    if status != 0:
        raise SystemExit(f"the import of {source} failed")
    processor = usage.ru_utime + usage.ru_stime
    return Figures(seconds, processor, reads, size(volume / "packs") - before, usage.ru_maxrss * 1024)


def compare(folder):
    rows = []
    for title, name in IMPORTS.items():
        both = medians(lambda: [
            figure for kind in ("small", "large")
            for figure in import_uncached(clone(folder / kind, folder / "volume"), folder / name)])
        small, large = Figures(*both[:5]), Figures(*both[5:])
        megabytes = size(folder / name) / MB
        rows.append([title, f"{megabytes / small.seconds:.0f} / {megabytes / large.seconds:.0f}",
                     f"{small.seconds / large.seconds:.2f}", f"{small.processor / large.processor:.2f}",
                     f"{large.reads - small.reads:,.0f}", f"{small.stored / MB:.1f} / {large.stored / MB:.1f}",
                     int(large.peak // MIB)])
    header = ["", "MB/s, small / large index", "ratio", "the same in processor time", "further reads",
              "stored MB, small / large", "peak resident MiB"]
    return table(f"An index of {size(folder / 'large/index') / 1e9:.1f} GB, for {INDEX_GIB} GiB of data", header, rows)


def speeds(scratch):
    compile_tests()
    prepare(scratch)
    return compare(scratch)
