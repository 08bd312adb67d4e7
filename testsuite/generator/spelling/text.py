"""What the spellings share."""
from collections.abc import Iterable

from ..model import Expr, Loop, Statement, statements_in


def indented(lines: Iterable[str]) -> list[str]:
    return ["  " + line for line in lines]


def counters_of(body: list[Statement]) -> list[Expr]:
    return list(dict.fromkeys(s.counter for s in statements_in(body) if isinstance(s, Loop)))
