"""Varve beside its peers, on series of generations."""
import statistics
from collections import namedtuple

from measure import MB, RUNS, VARVE, fresh, run, size, table, timed, warm
from tools import OURS, PEERS, WITHOUT_DEVIATIONS

Result = namedtuple("Result", "stored importing exporting")
TOOLS = [OURS, WITHOUT_DEVIATIONS, *PEERS]
TARGETS = {
    "sources": Result(0.31, 2.4, 1.6),
    "database": Result(0.40, 1.7, 1.4),
    "images": Result(0.66, 1.7, 1.5),
    "trees": Result(1.0, 1.8, 2.0),
}


def once(tool, series, scratch):
    """Stores all generations and restores the newest: MB stored, and MB/s each way."""
    generations = sorted(series.iterdir())
    repository, target = fresh(scratch) / "repository", fresh(scratch / "restored")
    warm(series)
    tool.init(repository)
    importing = sum(timed(lambda: tool.store(repository, generation)) for generation in generations)
    exporting = timed(lambda: tool.restore(repository, generations[-1], target))
    run("diff", "-r", "--no-dereference", generations[-1], target)
    return Result(size(repository) / MB, size(series) / MB / importing, size(generations[-1]) / MB / exporting)


def measure(series, scratch):
    """The median result of each tool. The tools take turns, so that a slow spell of the machine hits them alike."""
    rounds = [{tool.name: once(tool, series, scratch) for tool in TOOLS} for _ in range(RUNS)]
    return {name: Result(*map(statistics.median, zip(*(each[name] for each in rounds)))) for name in rounds[0]}


def ratio(name, results, figure):
    """Varve's figure over the best peer's. casync does not race on trees, which it stores as one stream."""
    peers = [tool.name for tool in PEERS if figure == 0 or name != "trees" or tool.name != "casync"]
    return results[OURS.name][figure] / (max if figure else min)(results[peer][figure] for peer in peers)


def tables(results):
    titles = ["Stored, MB", "Import of all generations, MB/s", "Export of the newest generation, MB/s"]
    text = ""
    for figure, title in enumerate(titles):
        rows = [[tool.name] + [f"{results[name][tool.name][figure]:.{0 if figure else 1}f}" for name in results]
                for tool in TOOLS]
        rows.append(["**Varve / best peer**"] + [f"**{ratio(name, results[name], figure):.2f}**" for name in results])
        rows.append(["target"] + [TARGETS[name][figure] if name in TARGETS else "" for name in results])
        text += table(title, ["", *results], rows)
    return text


def after_deleting(series, scratch):
    """A row: the volume after deleting all but the newest generation, against a fresh one; and after deleting all."""
    generations = sorted(series.iterdir())
    aged, new = fresh(scratch) / "aged", scratch / "new"
    for volume, kept in ((aged, generations), (new, generations[-1:])):
        OURS.init(volume)
        for generation in kept:
            OURS.store(volume, generation)
    run(VARVE, "rm", "-r", aged, *("/" + generation.name for generation in generations[:-1]))
    seconds = timed(lambda: run(VARVE, "gc", aged))
    newest = size(aged)
    run(VARVE, "check", aged)
    run(VARVE, "rm", "-r", aged, "/" + generations[-1].name)
    run(VARVE, "gc", aged)
    return [series.name, f"{newest / size(new):.2f}", f"{seconds:.1f}", f"{size(aged) / MB:.2f}"]
