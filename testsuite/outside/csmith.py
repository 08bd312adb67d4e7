"""Random C programs from Csmith, which print a checksum of their globals."""
import subprocess
from pathlib import Path

from .comparison import Case

# Volatile accesses and jumps end a nest's chances, so most programs do without them.
LOOP_FRIENDLY = ["--no-volatiles", "--no-jumps", "--no-bitfields", "--no-divs",
                 "--max-block-size", "2", "--max-expr-complexity", "3"]


def csmith_case(seed: int, folder: Path) -> Case:
    source = folder / f"csmith-{seed}.c"
    # Csmith leaves a file in its working folder.
    subprocess.run(["csmith", "--seed", str(seed), *(LOOP_FRIENDLY if seed % 4 else []),
                    "--output", str(source)], cwd=folder, check=True)
    # Those that end at all take milliseconds.
    return Case(source.stem, source, ["-I/usr/include/csmith"], runs=True, prints=True, seconds=1)
