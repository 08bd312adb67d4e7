"""The rows of programs.txt."""
import string
from dataclasses import dataclass
from pathlib import Path

from .entrants import split_program

FOLDER = Path(__file__).resolve().parents[1]


@dataclass
class Target:
    ratio: float
    rival: str

    @staticmethod
    def parse(text: str) -> "Target | None":
        if text == "-":
            return None
        ratio = text.rstrip(string.ascii_lowercase)
        return Target(float(ratio), text.removeprefix(ratio) or "gcc")

    def __str__(self) -> str:
        suffixes = {"gcc": "x", "blas": " of OpenBLAS", "plain": " of PLAIN"}
        return f"{self.ratio:g}{suffixes[self.rival]}"


@dataclass
class Row:
    name: str
    source: Path
    sizes: list[str]
    floor: Target | None
    aim: Target | None
    shapes: list[str]
    flags: list[str]


def read_rows(wanted: list[str]) -> list[Row]:
    """The rows whose program holds one of the words in `wanted`; all, where there is none."""
    rows = []
    for line in (FOLDER / "programs.txt").read_text().splitlines():
        if line.startswith("#"):
            continue
        program, floor, aim, _, sweep, *flags = line.split()
        if not wanted or any(word in program for word in wanted):
            path, sizes = split_program(program)
            rows.append(Row(" ".join([Path(program).name, *flags]), FOLDER / path, sizes,
                            Target.parse(floor), Target.parse(aim),
                            [] if sweep == "-" else sweep.split("|"), flags))
    if not rows:
        raise SystemExit(f"no program in programs.txt is named like {' or '.join(wanted)}")
    return rows
