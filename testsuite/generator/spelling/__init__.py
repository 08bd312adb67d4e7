"""Kernels as source text.

Each kernel gets a C-callable function entry_SEED(integers, reals, operands) for driver.c, and
every function of it has the prefix kernel_SEED_.
"""
from collections.abc import Sequence

from ..model import Kernel
from .c import CSpelling
from .cxx import CxxSpelling
from .fortran import FortranSpelling

SPELLINGS: dict[str, type[CSpelling] | type[FortranSpelling]] = {
    "c": CSpelling, "cc": CxxSpelling, "f90": FortranSpelling}


def spell(kernels: Sequence[Kernel]) -> str:
    """One source file for kernels of one language."""
    spelling = SPELLINGS[kernels[0].style.language]
    lines = [spelling.PRELUDE]
    for kernel in kernels:
        lines += [*spelling(kernel).lines(), ""]
    return "\n".join(lines)
