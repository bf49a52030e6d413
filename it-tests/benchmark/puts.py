"""Small durable puts through the Java API, beside files that are synced with their folder on the same disk."""
from measure import RUNS, compile_tests, fresh, java, table

THREADS = {"1": "one thread", "16": "16 threads", "batch": "a batch on one thread"}


def report(output):
    rates = {way: int(rate) for way, rate in (line.split("\t") for line in output.splitlines())}
    host = rates["host 1"]
    targets = {"1": 0.7 * host, "16": 2 * host, "batch": 10_000}
    rows = [
        [label, f"{rates['host ' + way]:,}" if way != "batch" else "", f"{rates['owner ' + way]:,}",
         f"{rates['connected ' + way]:,}", f"{targets[way]:,.0f}"]
        for way, label in THREADS.items()
    ]
    header = ["files a second", "plain files", "as the owner", "connected", "target as the owner"]
    return table("Small durable puts", header, rows)


def speeds(scratch):
    compile_tests()
    return report(java("dev.varve.volume.PutBenchmark", fresh(scratch), RUNS))
