"""What encryption with a key file costs in space and in speed."""
import os
import statistics

from compare import TARGETS, once
from measure import RUNS, table
from tools import OURS, Varve

ENCRYPTED = Varve("Varve, encrypted", "--encrypt")


def encrypted(series, scratch):
    key = scratch.with_name("key")
    key.write_bytes(os.urandom(32))
    os.environ["VARVE_KEY_FILE"] = str(key)
    try:
        return once(ENCRYPTED, series, scratch)
    finally:
        del os.environ["VARVE_KEY_FILE"]


def costs(corpus, scratch):
    """The two volumes take turns, so that a drift of the machine meets both."""
    rows = []
    for name in TARGETS:
        pairs = [(once(OURS, corpus / name, scratch), encrypted(corpus / name, scratch)) for _ in range(RUNS)]
        rows.append([name, *(f"{statistics.median(both[1][i] / both[0][i] for both in pairs):.3f}" for i in range(3))])
    return table("Encrypted / plain", ["", "space", "import speed", "export speed"], rows)
