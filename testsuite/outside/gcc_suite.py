"""GCC's own tests of loop optimisers, and its torture tests."""
import re
import subprocess
from pathlib import Path

from .comparison import Case

# Each folder, with the flags that its own harness would give.
SUITES: dict[str, list[str]] = {
    "gcc.dg/graphite": [],
    "gfortran.dg/graphite": [],
    "gcc.dg/vect": ["-ftree-vectorize", "-fno-vect-cost-model", "-fno-common"],
    "gcc.c-torture/execute": [],
}
SUFFIXES = {".c", ".f", ".f90", ".F90", ".f95", ".f03"}


def unpack(folder: Path) -> Path:
    tarballs = sorted(Path("/usr/src").glob("gcc-*/gcc-*.tar.xz"))
    if not tarballs:
        raise SystemExit("GCC's sources are not in /usr/src; `make deps check-gcc` installs them")
    subprocess.run(["tar", "-xf", str(tarballs[0]), "-C", str(folder), "--strip-components=3",
                    "--wildcards", *(f"*/gcc/testsuite/{suite}" for suite in SUITES)], check=True)
    return folder


def case_of(source: Path, suite: str) -> Case | None:
    text = source.read_text(errors="replace")
    has_main = re.search(r"\bmain\s*\(" if source.suffix == ".c" else r"dg-do run", text)
    runs = bool(has_main) and "dg-do compile" not in text
    if not runs and "graphite" not in suite:
        return None
    # Options with a target selector may be for another machine, and are left out.
    own = " ".join(re.findall(r'dg-(?:additional-)?options\s+"([^"]*)"\s*}', text)).split()
    own = [flag for flag in own if not flag.startswith(("-O", "-fdump", "-fopt-info"))]
    own += ["-ffast-math"] if source.name.startswith("fast-math") else []
    own += ["-fwrapv"] if source.name.startswith("wrapv") else []
    return Case(f"{suite}/{source.name}", source, [*SUITES[suite], *own], runs)


def gcc_cases(testsuite: Path) -> list[Case]:
    return [case for suite in SUITES for source in sorted((testsuite / suite).iterdir())
            if source.suffix in SUFFIXES and (case := case_of(source, suite))]
