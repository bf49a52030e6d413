"""A night on which nothing has changed, beside restic and borg; and copying and comparing within a volume."""

import itertools
import os
import statistics
import time

from measure import RUNS, VARVE, fresh, noise, run, table
from mounted import mount
from tools import OURS, Borg, Restic

LARGE = 1_350_000_000
PEERS = [Restic("restic"), Borg("borg")]


def seconds(action):
    """Each of these tools syncs its own files, so nothing is left for a sync afterwards."""
    os.sync()
    start = time.monotonic()
    action()
    return time.monotonic() - start


def unchanged(source, scratch):
    """Stores a source once with each tool, and gives each one's median time for storing it again."""
    nights = itertools.count()
    places = {tool: fresh(scratch / tool.name) / "repository" for tool in (OURS, *PEERS)}
    restic, borg = PEERS

    def ours():
        return run(VARVE, "import", places[OURS], source, f"/nights/{next(nights)}", "--parent", "latest")

    stores = [
        ours,
        lambda: restic.store(places[restic], source),
        lambda: borg.borg(places[borg], "create", "--compression=zstd,3", f"{places[borg]}::{next(nights)}", ".",
                          cwd=source),
    ]
    for (tool, place), store in zip(places.items(), stores):
        tool.init(place)
        store()
    # The tools take turns, so that a busy spell of the machine falls on all of them.
    times = [statistics.median(column) for column in zip(*([seconds(store) for store in stores] for _ in range(RUNS)))]
    with mount(places[OURS], scratch / "mount"):
        ours()
        mounted = statistics.median(seconds(ours) for _ in range(RUNS))
    return places[OURS], [*(f"{each:.2f}" for each in times), f"{mounted:.2f}", f"{min(times[1:]) / times[0]:.2f}"]


def within(volume):
    copies = itertools.count()
    commands = {
        "`cp -r`": lambda: run(VARVE, "cp", "-r", volume, "/nights/0", f"/copy{next(copies)}"),
        "`diff`": lambda: run(VARVE, "diff", volume, "/nights/0", "/copy0"),
    }
    return [[name, f"{statistics.median(seconds(command) for _ in range(RUNS)):.2f}"] for name, command in commands.items()]


def speeds(corpus, scratch):
    tree = fresh(scratch) / "tree"
    run("tar", "-C", fresh(tree), "-xf", corpus / "sources/01/linux.tar")
    count = len(run("find", tree, "-type", "f", "-printf", "x"))
    large = fresh(scratch / "large")
    for seed in (1, 2):
        run("sh", "-c", f"{noise(seed, LARGE)} >{seed}", cwd=large)
    # borg does not trust the newest file of a backup, so that is neither of the two.
    (large / "newest").touch()

    volume, of_tree = unchanged(tree, scratch)
    inside = within(volume)
    _, of_large = unchanged(large, scratch)
    rows = [[f"a tree of {count:,} files", *of_tree, 1.5], [f"{2 * LARGE / 1e9:.1f} GB in two files", *of_large, 2]]
    header = ["seconds", "Varve", "restic", "borg", "Varve, mounted", "faster peer / Varve", "target"]
    return (table("Importing unchanged input with `--parent`", header, rows)
            + table(f"Within a volume, {count:,} files; the target for `cp -r` is under 3 s", ["", "seconds"], inside))
