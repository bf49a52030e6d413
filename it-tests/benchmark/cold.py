"""What recompressing saves beside one solid archive, how long it takes, and what it costs readers."""
import os
import random
import shutil
import statistics
import time

from measure import MB, VARVE, fresh, run, size, table, timed, warm
from mounted import mount
from parity import processor_seconds
from tools import OURS

SETS = ["sources", "database", "images", "trees"]
LEVELS = [9, 19]
READS = 200


def solid(series):
    """The size of one archive of all generations, which can be neither mounted nor pruned."""
    script = 'set -o pipefail; tar -C "$0" --sort=name -cf - . | zstd -3 --long=31 | wc -c'
    return int(run("bash", "-c", script, series))


def random_read(volume, generation, point):
    """The mean milliseconds for 4 KiB at a random place of a generation, on a fresh mount."""
    chance = random.Random(1)
    files = sorted(path for path in generation.rglob("*") if not path.is_symlink() and path.is_file())
    seconds = []
    with mount(volume, point):
        for path in chance.choices(files, [path.stat().st_size for path in files], k=READS):
            offset = chance.randrange(path.stat().st_size)
            with open(point / path.relative_to(generation.parent), "rb", buffering=0) as file:
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_RANDOM)
                start = time.monotonic()
                os.pread(file.fileno(), 4096, offset)
                seconds.append(time.monotonic() - start)
    return 1000 * statistics.mean(seconds)


def reading(volume, generation, scratch):
    target = fresh(scratch / "restored")
    seconds = timed(lambda: OURS.restore(volume, generation, target))
    run("diff", "-r", "--no-dereference", generation, target)
    return size(generation) / MB / seconds, random_read(volume, generation, scratch / "mount")


def column(series, scratch):
    """The rows' labels and figures for one set. Each level starts from the volume as it was imported."""
    generations = sorted(series.iterdir())
    imported, volume = fresh(scratch) / "imported", scratch / "volume"
    warm(series)
    OURS.init(imported)
    for generation in generations:
        OURS.store(imported, generation)
    archive = solid(series)
    cells = {"one solid archive, MB": f"{archive / MB:.1f}", "as imported, MB": f"{size(imported) / MB:.1f}"}
    for level in LEVELS:
        shutil.copytree(imported, fresh(volume), dirs_exist_ok=True)
        spent = processor_seconds()
        seconds = timed(lambda: run(VARVE, "gc", volume, "--recompress", f"zstd:{level}"))
        spent = processor_seconds() - spent
        cells[f"level {level}, MB"] = f"{size(volume) / MB:.1f}"
        cells[f"level {level} / solid archive"] = f"{size(volume) / archive:.2f}"
        cells[f"level {level}, seconds / of processor time"] = f"{seconds:.0f} / {spent:.0f}"
    run(VARVE, "check", volume)
    before, after = (reading(each, generations[-1], scratch) for each in (imported, volume))
    cells["export before / after, MB/s"] = f"{before[0]:.0f} / {after[0]:.0f}"
    cells["random read before / after, ms"] = f"{before[1]:.1f} / {after[1]:.1f}"
    return cells


def figures(corpus, scratch):
    columns = {name: column(corpus / name, scratch) for name in SETS if (corpus / name).exists()}
    labels = next(iter(columns.values()))
    rows = [[label, *(cells[label] for cells in columns.values())] for label in labels]
    return table("After recompressing", ["", *columns], rows)
