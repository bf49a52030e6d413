"""What unpacking saves, how fast it is, and what each encoder's streams cost."""
import json
import os
import random
import statistics
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import documents
from measure import MB, RUNS, VARVE, fresh, run, size, table, timed, warm
from mounted import peak_of_owner

SAMPLE = 8 << 20
ZLIB = ("import sys, zlib; c = zlib.compressobj({}, 8, 31); "
        "sys.stdout.buffer.write(c.compress(sys.stdin.buffer.read()) + c.flush())")
ENCODERS = {f"{tool} -{level}": [tool, f"-{level}"] for tool in ("gzip", "pigz") for level in (1, 6, 9)}
ENCODERS |= {f"zlib, level {level}": [sys.executable, "-c", ZLIB.format(level)] for level in range(1, 10)}
ENCODERS |= {f"libdeflate -{level}": ["libdeflate-gzip", f"-{level}"] for level in (1, 6, 9, 12)}
ENCODERS |= {f"7-Zip -mx{level}": ["7z", "a", "-tgzip", f"-mx{level}", "-si", "-so", "x"] for level in (1, 5)}


def encode(command, source, target):
    with source.open("rb") as text, target.open("wb") as packed:
        subprocess.run(command, stdin=text, stdout=packed, stderr=subprocess.DEVNULL, check=True)


def generation(folder, number):
    return fresh(folder / f"{number:02}")


def make_sources(corpus, folder):
    """Returns the seconds that gzip took for the first."""
    tarballs = sorted(corpus.glob("sources/*/linux.tar"))
    return [timed(lambda: encode(["gzip", "-6"], tarball, generation(folder, number) / "linux.tar.gz"))
            for number, tarball in enumerate(tarballs, 1)][0]


def make_dumps(folder):
    """Four dumps of a table of 82 MB, in which one row in a thousand changes each time."""
    chance = random.Random(1)
    words = ["".join(chance.choices("etaoinshrdlucmfw", k=chance.randint(3, 9))) for _ in range(400)]

    def row(key):
        return (f"INSERT INTO orders VALUES ({key}, {chance.randrange(10**5)}, '{' '.join(chance.choices(words, k=5))}', "
                f"{chance.randrange(10**5) / 100}, '2026-{chance.randint(1, 12):02}-{chance.randint(1, 28):02}');\n")

    rows = [row(key) for key in range(800_000)]
    for number in range(1, 5):
        dump = generation(folder, number) / "dump.sql"
        dump.write_text("".join(rows))
        run("gzip", "-6", dump)
        for key in chance.sample(range(len(rows)), len(rows) // 1000):
            rows[key] = row(key)


def make_texts(corpus, folder):
    chance = random.Random(1)
    for number, lines in enumerate(documents.texts(corpus / "sources/01/linux.tar")):
        for version in range(1, documents.VERSIONS + 1):
            (folder / f"{version:02}").mkdir(parents=True, exist_ok=True)
            documents.write_office(folder / f"{version:02}" / f"{number}.docx", lines, [])
            for _ in range(5):
                lines.insert(chance.randrange(len(lines)), chance.choice(lines))


def make_office(corpus, folder, ending):
    """LibreOffice saves 10 of those texts, in 4 versions."""
    chance, plain = random.Random(1), fresh(folder.with_name("plain"))
    texts = documents.texts(corpus / "sources/01/linux.tar")[:10]
    for version in range(1, 5):
        for number, lines in enumerate(texts):
            (plain / f"{number}.txt").write_text("\n".join(lines))
            for _ in range(5):
                lines.insert(chance.randrange(len(lines)), chance.choice(lines))
        run("soffice", f"-env:UserInstallation=file://{folder.with_name('profile')}", "--headless", "--convert-to",
            ending, "--outdir", generation(folder, version), *sorted(plain.iterdir()))


def unpacked(volume):
    return json.loads(run(VARVE, "stats", volume, "--json"))["unpacked"]


def space(name, series, volume, measured=""):
    """Imports each generation into a volume without unpacking, and into one with it."""
    generations, sizes = sorted(series.iterdir()), []
    for options in ([], ["--unpack"]):
        run(VARVE, "init", fresh(volume), *options)
        sizes.append([])
        for one in generations:
            run(VARVE, "import", volume, one, f"/{one.name}")
            sizes[-1].append(size(volume / measured))
    files = [sum(file.stat().st_size for file in one.iterdir()) for one in generations]
    return [name, *(f"{n / MB:.2f}" for n in (sum(files), sizes[0][-1], sizes[1][-1])), f"{sizes[1][0] / files[0]:.2f}"]


def random_reads(volume, mount, length):
    run(VARVE, "mount", volume, fresh(mount))
    try:
        file, chance, seconds = os.open(mount / "file", os.O_RDONLY), random.Random(1), []
        for _ in range(100):
            start = time.monotonic()
            os.pread(file, 4096, chance.randrange(length))
            seconds.append(time.monotonic() - start)
        os.close(file)
    finally:
        run(VARVE, "umount", mount)
    return statistics.median(seconds), max(seconds)


def speeds(file, gzip_seconds, scratch):
    volume, copy = scratch / "volume", scratch / "copy"
    run(VARVE, "init", fresh(volume), "--unpack")
    rows = [["`gzip -6` makes it", gzip_seconds]]
    rows.append(["import", timed(lambda: run(VARVE, "import", volume, file, "/file"))])
    rows.append(["import of a second copy", timed(lambda: run(VARVE, "import", volume, file, "/second"))])
    rows.append(["export", timed(lambda: run(VARVE, "export", volume, "/file", copy))])
    run("cmp", file, copy)
    copy.unlink()
    median, longest = random_reads(volume, scratch / "mount", file.stat().st_size)
    rows += [["a read at a random offset, median of 100", median], ["the slowest of those", longest]]
    return table("One gzipped source tarball", ["", "seconds"], [[name, f"{seconds:.3g}"] for name, seconds in rows])


def without_containers(sources, volume):
    """The two imports take turns, also in going first, so that a drift of the machine meets both."""
    def one(source, *options):
        run(VARVE, "init", fresh(volume), *options)
        return timed(lambda: run(VARVE, "import", volume, source, "/data"))

    rows = []
    for name, source in sources.items():
        warm(source)
        ratios = []
        for _ in range(2 * RUNS):
            off, on, on_again, off_again = (one(source, *options) for options in ([], ["--unpack"], ["--unpack"], []))
            ratios.append((on + on_again) / (off + off_again))
        rows.append([name, *(f"{pick(ratios) - 1:+.1%}" for pick in (statistics.median, min, max))])
    return table("Input without containers", ["", "time of an import with --unpack", "least", "most"], rows)


def memory(file, scratch):
    """24 files, each the start of a gzip file under another time stamp, are written at once and then read at once."""
    volume, mount = scratch / "volume", scratch / "mount"
    with file.open("rb") as packed:
        start = packed.read(1_300_000)
    files = {mount / str(number): start[:4] + bytes([number]) + start[5:] for number in range(24)}
    run(VARVE, "init", fresh(volume), "--unpack")
    run(VARVE, "mount", volume, fresh(mount), env=os.environ | {"VARVE_MEMORY": "256M"})
    try:
        with ThreadPoolExecutor(len(files)) as pool:
            list(pool.map(lambda path: path.write_bytes(files[path]), files))
            for path in files:
                run("dd", f"if={path}", "iflag=nocache", "count=0")
            assert all(pool.map(lambda path: path.read_bytes() == files[path], files))
        peak = peak_of_owner(volume)
    finally:
        run(VARVE, "umount", mount)
    return table("A mount with 256 MiB", ["", "peak resident MiB"], [["24 writers, then 24 readers", str(peak >> 20)]])


def encoders(corpus, scratch):
    """Each compresses 8 MiB from the middle of the first tarball."""
    text, packed, volume, rows = scratch / "text", scratch / "text.gz", scratch / "volume", []
    with (corpus / "sources/01/linux.tar").open("rb") as tarball:
        tarball.seek(700 << 20)
        text.write_bytes(tarball.read(SAMPLE))
    for name, command in ENCODERS.items():
        encode(command, text, packed)
        run(VARVE, "init", fresh(volume), "--unpack")
        run(VARVE, "import", volume, packed, "/file")
        figures, length = unpacked(volume), packed.stat().st_size
        share = min(1, max(0, figures["text_bytes"] - length) / (SAMPLE - length))
        rows.append([name, f"{share:.0%}", f"{figures['correction_bytes'] / length:.2%}",
                     f"{size(volume / 'packs') / length:.2f}"])
    return table("Encoders", ["", "unpacked", "corrections", "packs / file"], rows)


def figures(corpus, scratch):
    volume, series = fresh(scratch) / "volume", scratch / "series"
    gzip_seconds = make_sources(corpus, fresh(series))
    rows = [space("the sources set, each `gzip -6`", series, volume)]
    timings = speeds(series / "01/linux.tar.gz", gzip_seconds, scratch) + memory(series / "01/linux.tar.gz", scratch)
    make_dumps(fresh(series))
    rows.append(space("4 SQL dumps, gzipped", series, volume))
    make_texts(corpus, fresh(series))
    rows.append(space("30 texts in 8 versions, zipped (packs only)", series, volume, "packs"))
    for ending in ("odt", "docx", "pdf"):
        make_office(corpus, fresh(series), ending)
        rows.append(space(f"LibreOffice's {ending} (packs only)", series, volume, "packs"))
    header = ["MB", "the files", "stored as they are", "unpacked", "first generation / its files"]
    plain = {"a source tarball": corpus / "sources/01", "a disk image": corpus / "images/01", "a tree": corpus / "trees/01"}
    return table("Unpacking", header, rows) + timings + without_containers(plain, volume) + encoders(corpus, scratch)
