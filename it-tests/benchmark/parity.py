"""What 5% parity costs in space and in import speed, and how long mending takes."""
import resource
import statistics

from measure import MB, RUNS, VARVE, fresh, noise, run, size, table, timed, warm

NOISE = 1 << 30
SETS = ["database", "images", "trees"]


def processor_seconds():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def one_import(source, volume, *options):
    run(VARVE, "init", fresh(volume), *options)
    before = processor_seconds()
    seconds = timed(lambda: run(VARVE, "import", volume, source, "/data"))
    return seconds, processor_seconds() - before, size(volume)


def compared(name, source, volume):
    """The two imports take turns, so that a drift of the machine meets both."""
    warm(source)
    pairs = [(one_import(source, volume), one_import(source, volume, "--parity", "5%")) for _ in range(2 * RUNS - 1)]
    speed = size(source) / MB / statistics.median(plain[0] for plain, _ in pairs)
    time, processor, space = (statistics.median(both[1][i] / both[0][i] for both in pairs) for i in range(3))
    return [name, f"{speed:.0f}", f"{1 / time - 1:+.1%}", f"{processor - 1:+.1%}", f"{space - 1:+.1%}"]


def mending(volume):
    """Overwrites 4% of every pack, and compares a repair with that of the intact volume."""
    intact = timed(lambda: run(VARVE, "check", volume, "--repair"))
    packs = sorted((volume / "packs").iterdir())
    for pack in packs:
        with pack.open("r+b") as file:
            file.seek(pack.stat().st_size // 3)
            file.write(bytes(pack.stat().st_size // 25))
    damaged = timed(lambda: run("sh", "-c", '"$0" check "$1" --repair; [ $? = 3 ]', VARVE, volume))
    run(VARVE, "check", volume)
    return f"Mending a burst of 4% took {(damaged - intact) / len(packs):.2f} s for each of {len(packs)} packs.\n\n"


def costs(corpus, scratch):
    volume, source = fresh(scratch) / "volume", scratch / "noise"
    run("sh", "-c", f'{noise(1, NOISE)} > "$0"', source)
    rows = [compared(name, corpus / name, volume) for name in SETS if (corpus / name).exists()]
    rows.append(compared("1 GiB of random bytes", source, volume))
    header = ["", "MB/s without", "import speed", "processor time", "space"]
    return table("With 5% parity", header, rows) + mending(volume)
