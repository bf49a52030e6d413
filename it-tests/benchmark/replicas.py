"""A first replica beside `cp -a`, what an update sends, and how long a run with nothing new takes."""
import json
import shutil
import statistics
import time

from measure import MB, RUNS, VARVE, fresh, medians, noise, run, size, table, timed, warm
from mounted import mount

LARGE = 2 << 30


def first_replica(volume, copy):
    """Seconds of `cp -a` and of a first replica, each with a sync. They take turns, and read from the page cache."""
    def once(*command):
        shutil.rmtree(copy, ignore_errors=True)
        warm(volume)
        return timed(lambda: run(*command))

    copied, replicated = medians(lambda: [once("cp", "-a", volume, copy), once(VARVE, "replicate", volume, copy)])
    return [f"{size(volume) / MB:.0f}", f"{copied:.2f}", f"{replicated:.2f}", f"{copied / replicated:.2f}"]


def idle_seconds(volume, copy):
    def once():
        start = time.monotonic()
        assert json.loads(run(VARVE, "replicate", volume, copy, "--json"))["sent_bytes"] == 0
        return time.monotonic() - start

    return f"{statistics.median(once() for _ in range(RUNS)):.2f}"


def update(series, scratch):
    """The last generation of a set, after a replica of all before it."""
    volume, copy = fresh(scratch) / "volume", scratch / "replica"
    *earlier, last = sorted(series.iterdir())
    run(VARVE, "init", volume)
    for generation in earlier:
        run(VARVE, "import", volume, generation, "/" + generation.name)
    first = first_replica(volume, copy)
    # The index is not sent and may shrink by itself, so only packs and journal count as growth.
    before = size(volume / "packs") + size(volume / "journal")
    run(VARVE, "import", volume, last, "/" + last.name)
    growth = size(volume / "packs") + size(volume / "journal") - before
    sent = json.loads(run(VARVE, "replicate", volume, copy, "--json"))["sent_bytes"]
    return [series.name, *first, f"{growth / MB:.2f}", f"{sent / MB:.2f}", idle_seconds(volume, copy)]


def figures(corpus, scratch):
    rows = [update(corpus / name, scratch) for name in ("sources", "trees")]
    volume, copy = fresh(scratch) / "volume", scratch / "replica"
    run(VARVE, "init", volume)
    run("bash", "-c", f'{noise(1, LARGE)} | "$0" import "$1" - /large', VARVE, volume)
    rows.append(["random", *first_replica(volume, copy), "", "", idle_seconds(volume, copy)])
    with mount(volume, scratch / "mount"):
        rows.append(["random, mounted", *first_replica(volume, copy), "", "", idle_seconds(volume, copy)])
    header = ["", "volume, MB", "cp -a and sync, s", "first replica, s", "speed / cp", "one more generation, MB",
              "sent for it, MB", "nothing new, s"]
    return table("Replicas", header, rows)
