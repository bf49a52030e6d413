"""What gc and check cost on a volume of very many files, and how long they hold its users up."""
import json
import os
import random
import signal
import subprocess
import threading
import time

from measure import MB, VARVE, fresh, run, size, table, timed
from mounted import mount, peak_of_owner
from tools import OURS

MIB = 1 << 20
TREE = 100_000


def fill(volume, source, count):
    """Imports trees of unique small files, as /trees/0, /trees/1 and so on."""
    OURS.init(volume)
    config = volume / "config"
    config.write_text("".join("auto-gc = off\n" if line.startswith("auto-gc") else line
                              for line in config.read_text().splitlines(keepends=True)))
    chance = random.Random(count)
    for tree in range(count // TREE):
        for number in range(TREE):
            if tree == 0 and number % 1000 == 0:
                (source / str(number // 1000)).mkdir(parents=True)
            file = os.open(f"{source}/{number // 1000}/file{number}", os.O_WRONLY | os.O_CREAT)
            os.write(file, chance.randbytes(100 + number % 400))
            os.close(file)
        run(VARVE, "import", volume, source, f"/trees/{tree}")


def gc_after_one_deletion(volume):
    """The seconds, the bytes written beyond rewritten packs, and the peak resident bytes."""
    run(VARVE, "rm", volume, "/trees/0/0/file0")
    os.sync()
    start = time.monotonic()
    process = subprocess.Popen([VARVE, "gc", volume, "--json"], stdout=subprocess.PIPE)
    report = json.load(process.stdout)
    _, _, usage = os.wait4(process.pid, 0)
    return time.monotonic() - start, usage.ru_oublock * 512 - report["rewritten_bytes"], usage.ru_maxrss * 1024


def longest_fsync(point, *command):
    """Runs a command while small files are written and synced. Returns the longest sync and the command's seconds."""
    done = threading.Event()
    waits = []

    def write():
        while not done.wait(0.02):
            with open(point / f"probe-{time.monotonic_ns()}", "wb", buffering=0) as file:
                start = time.monotonic()
                file.write(os.urandom(1000))
                os.fsync(file.fileno())
                waits.append(time.monotonic() - start)

    writer = threading.Thread(target=write)
    writer.start()
    try:
        seconds = timed(lambda: run(VARVE, *command))
    finally:
        done.set()
        writer.join()
    return max(waits), seconds


def open_after_kill(volume, point, before_kill):
    """The seconds of the first command after the mount was killed."""
    point.mkdir(exist_ok=True)
    run(VARVE, "mount", volume, point)
    owner = int((volume / "mount.pid").read_text().split()[0])
    try:
        client = before_kill()
    finally:
        os.kill(owner, signal.SIGKILL)
        run("fusermount", "-uz", point)
    client.wait()
    return timed(lambda: run(VARVE, "ls", volume))


def start(*command):
    return subprocess.Popen([VARVE, *command], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)


def until_journal_grows(volume, bytes_more, *command):
    goal = size(volume / "journal") + bytes_more
    client = start(*command)
    while size(volume / "journal") < goal:
        if client.poll() is not None:
            raise SystemExit(f"{command} ended before the journal had grown")
        time.sleep(0.05)
    return client


def umount_during(volume, point, command):
    run(VARVE, "mount", volume, point)
    client = start(command, volume)
    time.sleep(2)
    began = time.monotonic()
    run(VARVE, "umount", point)
    seconds = time.monotonic() - began
    client.wait()
    return seconds


def measure(count, scratch):
    volume, point, source = fresh(scratch) / "volume", scratch / "mount", scratch / "source"
    fill(volume, source, count)
    seconds, written, peak = gc_after_one_deletion(volume)
    usual = open_after_kill(volume, point, lambda: until_journal_grows(volume, MB // 2, "import", volume, source, "/x"))
    # With a tenth of the files gone, a collection writes a checkpoint.
    run(VARVE, "rm", "-r", volume, *[f"/trees/{tree}" for tree in range(count // TREE // 10)])
    half = size(volume / "journal") // 2
    interrupted = open_after_kill(volume, point, lambda: until_journal_grows(volume, half, "gc", volume))
    ending = max(umount_during(volume, point, command) for command in ("check", "gc"))
    run(VARVE, "rm", "-r", volume, *[f"/trees/{count // TREE - 1 - tree}" for tree in range(count // TREE // 10)])
    with mount(volume, point):
        collecting = longest_fsync(point, "gc", volume)
        checking = longest_fsync(point, "check", volume)
        peak = max(peak, peak_of_owner(volume))
    return [f"{collecting[0]:.2f} s", f"{checking[0]:.2f} s", f"{written / MB:.2f} MB", f"{seconds:.1f} s",
            f"{collecting[1]:.0f} s", f"{checking[1]:.0f} s", f"{usual:.1f} s", f"{interrupted:.1f} s",
            f"{ending:.1f} s", f"{peak // MIB} MiB"]


def figures(scratch):
    counts = [int(count) for count in os.environ.get("FILES", "1000000 10000000").split()]
    rows = [("longest fsync during gc", "under 0.3 s"),
            ("longest fsync during check", "under 0.3 s"),
            ("gc after deleting one file: written", "under 1 MB"),
            ("gc after deleting one file: time", "under 5 s a million"),
            ("gc after deleting a tenth: time", ""),
            ("check: time", ""),
            ("first command after a kill during an import", ""),
            ("first command after a kill during a checkpoint", "at most twice that"),
            ("umount during gc or check", "under 2 s"),
            ("peak resident memory", "under 1,024 MiB")]
    columns = [measure(count, scratch) for count in counts]
    return table("Maintenance", ["", *[f"{count:,} files" for count in counts], "target"],
                 [[name, *cells, target] for (name, target), *cells in zip(rows, *columns)])
