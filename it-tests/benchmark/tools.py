"""The programs compared. Each stores generations of a folder in a repository, and restores one."""
import os

from measure import VARVE, run


class Tool:
    def __init__(self, name):
        self.name = name


class Varve(Tool):
    def __init__(self, name, *options):
        super().__init__(name)
        self.options = options

    def init(self, repository):
        run(VARVE, "init", repository, *self.options)

    def store(self, repository, generation):
        run(VARVE, "import", repository, generation, "/" + generation.name)

    def restore(self, repository, generation, target):
        run(VARVE, "export", repository, "/" + generation.name, target)


class Borg(Tool):
    def __init__(self, name, *options):
        super().__init__(name)
        self.options = options

    @staticmethod
    def borg(repository, *arguments, cwd=None):
        run("borg", *arguments, cwd=cwd, env={**os.environ, "BORG_BASE_DIR": str(repository.parent / "cache")})

    def init(self, repository):
        self.borg(repository, "init", "--encryption=none", repository)

    def store(self, repository, generation):
        archive = f"{repository}::{generation.name}"
        self.borg(repository, "create", "--compression=zstd,3", *self.options, archive, ".", cwd=generation)

    def restore(self, repository, generation, target):
        self.borg(repository, "extract", "--sparse", f"{repository}::{generation.name}", cwd=target)


class Restic(Tool):
    @staticmethod
    def restic(repository, *arguments, cwd=None):
        settings = {"RESTIC_PASSWORD": "bench", "RESTIC_CACHE_DIR": str(repository.parent / "cache")}
        run("restic", "--quiet", "--repo", repository, *arguments, cwd=cwd, env={**os.environ, **settings})

    def init(self, repository):
        self.restic(repository, "init")

    def store(self, repository, generation):
        self.restic(repository, "backup", ".", cwd=generation)

    def restore(self, repository, generation, target):
        self.restic(repository, "restore", "latest", "--target", target)


class Casync(Tool):
    def init(self, repository):
        repository.mkdir()

    def store(self, repository, generation):
        run("casync", "make", repository / f"{generation.name}.caidx", generation)

    def restore(self, repository, generation, target):
        run("casync", "extract", repository / f"{generation.name}.caidx", target)


OURS = Varve("Varve")
WITHOUT_DEVIATIONS = Varve("Varve, no deviations", "--no-deviations")
PEERS = [
    Borg("borg"),
    Borg("borg, 64 KiB chunks", "--chunker-params=buzhash,14,18,16,4095"),
    Restic("restic"),
    Casync("casync"),
]
