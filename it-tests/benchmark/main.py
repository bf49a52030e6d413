"""Runs the parts of the benchmark; it-tests/bench explains them."""
import shutil
import sys
from pathlib import Path

import bucket
import chart
import cold
import compare
import documents
import encryption
import large_index
import maintenance
import mounted
import nightly
import office
import parity
import puts
import renames
import replicas
import scale
import unpack
import versions
from measure import HOME, fresh, run, table

SETS = list(compare.TARGETS)


def corpus_sets(names, folder):
    results = {name: compare.measure(folder / "corpus" / name, folder / "scratch") for name in names}
    (folder / "performance.svg").write_text(chart.draw(results))
    rows = [compare.after_deleting(folder / "corpus" / name, folder / "scratch") for name in names]
    header = ["", "only the newest left / fresh volume", "seconds of gc", "nothing left, MB"]
    return compare.tables(results) + table("After deleting and collecting", header, rows)


def document_sets(folder):
    made = fresh(folder / "documents")
    documents.make(folder / "corpus/sources/01/linux.tar", made / "office files", made / "PDFs")
    return compare.tables({series.name: compare.measure(series, folder / "scratch") for series in made.iterdir()})


def main(folder, wanted):
    scratch = folder / "scratch"
    parts = {
        "mount": lambda: mounted.speeds(folder / "corpus", scratch),
        "office": lambda: office.speeds(folder / "corpus", scratch),
        "compiler": lambda: office.compilers(folder / "corpus", scratch),
        "bucket": lambda: bucket.speeds(scratch),
        "documents": lambda: document_sets(folder),
        "increments": lambda: scale.increments(scratch),
        "scale": lambda: scale.growth(scratch),
        "maintenance": lambda: maintenance.figures(scratch),
        "parity": lambda: parity.costs(folder / "corpus", scratch),
        "encryption": lambda: encryption.costs(folder / "corpus", scratch),
        "replicas": lambda: replicas.figures(folder / "corpus", scratch),
        "nightly": lambda: nightly.speeds(folder / "corpus", scratch),
        "puts": lambda: puts.speeds(scratch),
        "renames": lambda: renames.waits(scratch),
        "versions": lambda: versions.costs(folder / "corpus", scratch),
        "unpack": lambda: unpack.figures(folder / "corpus", scratch),
        "cold": lambda: cold.figures(folder / "corpus", scratch),
        "index": lambda: large_index.speeds(scratch),
        "streams": lambda: run(HOME / "it-tests/bench-streams", fresh(scratch)),
        "kernels": lambda: run(HOME / "it-tests/bench-kernels"),
        "ageing": lambda: run(HOME / "it-tests/bench-ageing", fresh(scratch)),
    }
    unknown = set(wanted) - {*SETS, *parts}
    if unknown:
        raise SystemExit(f"unknown parts: {' '.join(sorted(unknown))}; there are: {' '.join([*SETS, *parts])}")
    wanted = wanted or [*SETS, *parts]
    sets = [name for name in SETS if name in wanted]
    steps = ([lambda: corpus_sets(sets, folder)] if sets else []) + [parts[name] for name in parts if name in wanted]
    with (folder / "results.md").open("a") as results:
        for step in steps:
            text = step()
            for out in (sys.stdout, results):
                print(text, file=out, flush=True)
    shutil.rmtree(scratch, ignore_errors=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]).resolve(), sys.argv[2:])
