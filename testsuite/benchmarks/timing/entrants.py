"""Builds a benchmark with each competing compiler or library, and times the builds in turn."""
import math
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

SUPPORT = Path(__file__).resolve().parents[2] / "support"
GNU = {".c": ("GCC", "gcc"), ".cc": ("GXX", "g++"), ".f90": ("GFORTRAN", "gfortran")}
LLVM = {".c": "clang-19", ".cc": "clang++-19"}
TUNED = ["-O3", "-march=native"]
EXACT = ["-ffp-contract=off"]
CORES = os.sched_getaffinity(0)
PEERS = ["graphite", "clang", "polly", "blas", "plain"]


def call(command: list[str]) -> subprocess.CompletedProcess[str]:
    try:
        done = subprocess.run(command, capture_output=True, text=True)
    except FileNotFoundError:
        sys.exit(f"{command[0]} is not installed; `make deps bench` installs the peers")
    if done.returncode:
        why = (done.stderr.strip().splitlines() or ["no message"])[0]
        sys.exit(f"{done.stderr}exit {done.returncode} from {Path(command[0]).name}: {why}")
    return done


def gnu_compiler(suffix: str) -> list[str]:
    return shlex.split(os.environ.get(*GNU[suffix]))


def plugin_flags(plugin: str | None, arguments: list[str]) -> list[str]:
    flags = [f"-fplugin={Path(plugin).resolve()}"] if plugin else []
    return flags + [f"-fplugin-arg-looptile-{argument}" for argument in arguments]


def use_every_core() -> None:
    os.sched_setaffinity(0, CORES)


@contextmanager
def workshop() -> Iterator[Path]:
    """A folder that holds harness.o. From here on all but the builds runs on one core."""
    os.sched_setaffinity(0, {min(CORES)})
    with tempfile.TemporaryDirectory() as folder:
        call([*gnu_compiler(".c"), "-O2", "-c", f"{SUPPORT}/harness.c",
              "-o", f"{folder}/harness.o"])
        yield Path(folder)


@dataclass
class Race:
    source: Path
    flags: list[str]  # for every entrant
    plugin: list[str]
    work: Path

    def compile_command(self, entrant: str) -> list[str] | None:
        """None if the entrant cannot take part."""
        gnu, llvm = gnu_compiler(self.source.suffix), LLVM.get(self.source.suffix)
        is_fortran = self.source.suffix == ".f90"
        modules = self.work / f"{entrant}-modules"
        modules.mkdir(exist_ok=True)
        gnu += ["-cpp", f"-J{modules}"] if is_fortran else []
        blas = [*gnu, *TUNED, "-DBLAS", *([] if is_fortran else ["-include", "cblas.h"])]
        clang = [llvm, *TUNED, "-ffp-contract=fast"] if llvm else None
        has_plain = "#ifdef PLAIN" in self.source.read_text()
        polly = ["-mllvm", "-polly", "-mllvm", "-polly-vectorizer=stripmine"]
        return {
            "gcc": [*gnu, *TUNED],
            "graphite": [*gnu, *TUNED, "-floop-nest-optimize"],
            "clang": clang,
            "polly": clang and [*clang, *polly],
            "blas": blas if "#ifdef BLAS" in self.source.read_text() else None,
            "plain": [*gnu, *TUNED, "-DPLAIN", *self.plugin] if has_plain else None,
            "plain-gcc": [*gnu, *TUNED, "-DPLAIN"] if has_plain else None,
            "looptile": [*gnu, *TUNED, *self.plugin],
            "exact-gcc": [*gnu, "-O2", *EXACT],
            "exact-looptile": [*gnu, *TUNED, *EXACT, *self.plugin],
        }[entrant]

    def build(self, entrants: list[str]) -> dict[str, str]:
        """The program of each entrant that can take part."""
        programs, commands = {}, []
        for entrant in entrants + ["plain-gcc"] * ("plain" in entrants):
            if command := self.compile_command(entrant):
                programs[entrant] = str(self.work / entrant)
                libraries = ["-lm", "-lopenblas"] if entrant == "blas" else ["-lm"]
                commands.append([*command, *self.flags, f"-I{SUPPORT}", str(self.source),
                                 str(self.work / "harness.o"), "-o", programs[entrant], *libraries])
        with ThreadPoolExecutor(len(CORES), initializer=use_every_core) as pool:
            list(pool.map(call, commands))
        return programs

    def is_exact(self, sizes: list[str]) -> bool:
        plain, optimised = self.build(["exact-gcc", "exact-looptile"]).values()
        return call([plain, *sizes]).stdout == call([optimised, *sizes]).stdout


def best_seconds(programs: dict[str, str], sizes: list[str], runs: int) -> dict[str, float]:
    """A peer that takes over twice as long as the fastest entrant runs only once."""
    best = dict.fromkeys(programs, math.inf)
    for run in range(runs):
        for entrant, program in programs.items():
            if run and entrant in PEERS and best[entrant] > 2 * min(best.values()):
                continue
            seconds = float(re.findall(r"seconds (\S+)", call([program, *sizes]).stderr)[-1])
            best[entrant] = min(best[entrant], max(seconds, 1e-10))
    # The PLAIN form counts with the plugin or without, whichever is faster.
    if "plain-gcc" in best:
        best["plain"] = min(best["plain"], best.pop("plain-gcc"))
    return best


def split_program(spec: str) -> tuple[str, list[str]]:
    """The file and the arguments of FILE[:ARG,ARG]."""
    path, _, sizes = spec.partition(":")
    return path, sizes.split(",") if sizes else []
