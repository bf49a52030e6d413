"""The mount, against the commands and against bindfs."""
import json
import os
import resource
from contextlib import contextmanager
from pathlib import Path

from measure import MB, VARVE, fresh, medians, run, size, table, timed, warm
from tools import OURS


@contextmanager
def mount(volume, point, java_options=None):
    point.mkdir(exist_ok=True)
    run(VARVE, "mount", volume, point, env=java_options and {**os.environ, "VARVE_JAVA_OPTS": java_options})
    try:
        yield point
    finally:
        run(VARVE, "umount", point)


def copy_durably(source, folder):
    run("cp", "-a", source, folder)
    # The kernel does not pass sync(2) on to FUSE, but an fsync of the folder commits everything.
    run("sync", folder)


def large_files(series, scratch):
    """MB/s of import, writing to the mount, export and copying from the mount, the same two to nowhere; then random reads a second."""
    generations = sorted(series.iterdir())
    newest = generations[-1]
    imported, copied = fresh(scratch) / "imported", scratch / "copied"
    OURS.init(imported)
    OURS.init(copied)
    importing = sum(timed(lambda: OURS.store(imported, generation)) for generation in generations)
    with mount(copied, scratch / "mount") as point:
        writing = sum(timed(lambda: copy_durably(generation, point)) for generation in generations)
    # The second round counts. A virtual machine is slow to touch memory for the first time, and cp needs twice as much.
    for _ in range(2):
        target = fresh(scratch / "read")
        exporting = timed(lambda: OURS.restore(imported, newest, target))
        with mount(copied, scratch / "mount") as point:
            fresh(target)
            reading = timed(lambda: run("cp", "-a", point / newest.name, target))
    run("diff", "-r", newest, target / newest.name)
    file = f"{newest.name}/{next(newest.iterdir()).name}"
    streaming = timed(lambda: run("bash", "-c", '"$0" export "$1" "/$2" - >/dev/null', VARVE, imported, file))
    with mount(copied, scratch / "mount") as point:
        catting = timed(lambda: run("bash", "-c", 'cat "$0" >/dev/null', point / file))
    with mount(copied, scratch / "mount") as point:
        report = run("fio", "--name=random", f"--filename={point / file}", "--readonly",
                     "--rw=randread", "--bs=4k", "--direct=1", "--runtime=5", "--time_based", "--output-format=json")
    all_mb, newest_mb = size(series) / MB, size(newest) / MB
    return [all_mb / importing, all_mb / writing, newest_mb / exporting, newest_mb / reading,
            newest_mb / streaming, newest_mb / catting, json.loads(report)["jobs"][0]["read"]["iops"]]


def small_files(tree, scratch):
    """Seconds for cp -a onto a new mount, and onto bindfs."""
    volume, backing = fresh(scratch) / "volume", fresh(scratch / "backing")
    OURS.init(volume)
    with mount(volume, scratch / "mount") as point:
        ours = timed(lambda: copy_durably(tree, point))
    run("bindfs", backing, point)
    try:
        return ours, timed(lambda: copy_durably(tree, point))
    finally:
        run("umount", point)


def speeds(corpus, scratch):
    warm(corpus / "sources")
    warm(corpus / "trees/01")
    importing, writing, exporting, reading, streaming, catting, random_reads = medians(
        lambda: large_files(corpus / "sources", scratch))
    ours, bindfs = medians(lambda: small_files(corpus / "trees/01", scratch))
    return table("Through the mount", ["", "mount", "compared with", "ratio", "target"], [
        ["writing the sources set", f"{writing:.0f} MB/s", f"import, {importing:.0f} MB/s",
         f"{writing / importing:.2f}", "0.7 or more"],
        ["reading its newest generation", f"{catting:.0f} MB/s", f"export to `-`, {streaming:.0f} MB/s",
         f"{catting / streaming:.2f}", "0.7 or more"],
        ["copying that to disk", f"{reading:.0f} MB/s", f"export, {exporting:.0f} MB/s",
         f"{reading / exporting:.2f}", "0.7 or more"],
        ["`cp -a` of one tree", f"{ours:.2f} s", f"bindfs, {bindfs:.2f} s", f"{ours / bindfs:.2f}", "2 or less"],
        ["random 4 KiB reads (fio, one job, direct)", f"{random_reads:.0f} a second", "", "", ""],
    ])


def peak_with_open_files(count, scratch):
    """The mount's peak resident bytes while so many files are written in turns, 2 MiB each."""
    resource.setrlimit(resource.RLIMIT_NOFILE, (resource.getrlimit(resource.RLIMIT_NOFILE)[1],) * 2)
    volume = fresh(scratch) / "volume"
    OURS.init(volume)
    with mount(volume, scratch / "mount") as point:
        files = [open(point / str(number), "wb", buffering=0) for number in range(count)]
        for _ in range(16):
            for file in files:
                file.write(os.urandom(128 << 10))
        for file in files:
            file.close()
        run("sync", point)
        return peak_of_owner(volume)


def peak_of_owner(volume):
    """The peak resident bytes of the process that holds a volume's lock."""
    inode = f":{(volume / 'lock').stat().st_ino}"
    pid = next(fields[4] for fields in map(str.split, Path("/proc/locks").read_text().splitlines())
               if fields[5].endswith(inode))
    status = dict(line.split(":", 1) for line in Path(f"/proc/{pid}/status").read_text().splitlines())
    return int(status["VmHWM"].split()[0]) * 1024
