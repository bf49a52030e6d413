"""Running, timing and tabulating."""
import os
import shutil
import statistics
import subprocess
import time
from pathlib import Path

HOME = Path(__file__).resolve().parents[2]
VARVE = HOME / "bin/varve"
RUNS = int(os.environ.get("RUNS", "3"))
MB = 1e6


def run(*command, **options):
    """Runs a command that must succeed, and returns its output."""
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, **options)
    if done.returncode != 0:
        raise SystemExit(f"failed: {command}\n{done.stdout}{done.stderr}")
    return done.stdout


def compile_tests():
    run("mvn", "-B", "-q", "-f", HOME / "pom.xml", "-Dquick", "-DskipTests", "package")


def java(main, *arguments):
    """Runs a class of the tests."""
    path = ":".join(str(HOME / "target" / part) for part in ("classes", "test-classes", "lib/*"))
    return run("java", "-Xmx1g", "-cp", path, main, *arguments)


def timed(action):
    """The seconds that an action and the sync after it take."""
    os.sync()
    start = time.monotonic()
    action()
    os.sync()
    return time.monotonic() - start


def medians(take):
    """The median of each figure that a function returns, over RUNS calls."""
    return [statistics.median(figures) for figures in zip(*(take() for _ in range(RUNS)))]


def size(folder):
    return int(run("du", "-sb", folder).split()[0])


def fresh(path):
    """Makes an empty folder."""
    if path.exists():
        shutil.rmtree(path)
    path.mkdir(parents=True)
    return path


def warm(folder):
    """Reads a folder into the page cache, so that no tool pays for the first read."""
    subprocess.run(["find", folder, "-type", "f", "-exec", "cat", "{}", "+"], stdout=subprocess.DEVNULL, check=True)


def noise(seed, size_in_bytes):
    """A shell command that writes incompressible bytes quickly."""
    return f"openssl enc -aes-128-ctr -K {seed:032x} -iv {0:032x} </dev/zero 2>/dev/null | head -c {size_in_bytes}"


def table(title, header, rows):
    lines = [header, ["---"] + ["--:"] * (len(header) - 1), *rows]
    return f"### {title}\n\n" + "".join("| " + " | ".join(map(str, line)) + " |\n" for line in lines) + "\n"
