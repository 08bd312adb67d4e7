"""Sizes for a kernel: near the edges of tiles, within a budget of work, and safe to run."""
import math
import operator
import random
from collections.abc import Callable
from typing import Any

from .model import (MOST_OWNED_CELLS, Assign, Expr, Fence, If, Keep, Kernel, Loop, Needs, Statement,
                    Visit)

Values = dict[str, int]
EDGES = [-1, 0, 1, 1, 2, 2, 3, 3, 4, 5, 6, 7, 8, 9, 11, 12, 13, 15, 16, 17, 19, 23, 24, 25, 29, 31,
         32, 33, 37, 47, 48, 49, 63, 64, 65, 71, 97, 128, 131, 193, 257, 389, 515, 1024, 2053]
MOST_CELLS = 300_000
OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "min": min, "max": max, "abs": abs,
    "/": lambda a, b: int(a / b), "%": lambda a, b: int(math.fmod(a, b)),
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "==": operator.eq,
    "!=": operator.ne, "&&": lambda a, b: a and b, "||": lambda a, b: a or b,
    "select": lambda condition, a, b: a if condition else b,
}


def evaluate(value: Expr, values: Values) -> int:
    if value.op == "const":
        return int(value.value)
    if value.op == "var":
        return values[value.name]
    if value.op == "bounded":
        return evaluate(value.operands[0], values)
    return int(OPERATIONS[value.op](*(evaluate(operand, values) for operand in value.operands)))


def work(body: list[Statement], values: Values) -> int:
    """Roughly how many statements run."""
    total = 0
    for s in body:
        if isinstance(s, Loop):
            low, high = evaluate(s.low, values), evaluate(s.high, values)
            middle = values | {s.counter.name: (low + high) // 2}
            step = evaluate(s.block, values) if s.block else 1
            total += max((high - low) // step, 1) * work(s.body, middle)
        else:
            total += work(s.body + s.otherwise, values) if isinstance(s, If) else 1
    return total


def in_bounds(value: Expr, values: Values) -> bool:
    return all(0 <= evaluate(subscript, values) < evaluate(extent, values)
               for ref in value.references if ref.array
               for subscript, extent in zip(ref.operands, ref.array.extents) if subscript.is_index)


def is_safe(kernel: Kernel, body: list[Statement], values: Values) -> bool:
    """Whether subscripts and bounds are in range at the corners of each loop. Families keep them
    so for sizes that are large enough; this finds the sizes that are not."""
    for s in body:
        if isinstance(s, Loop):
            low, high = evaluate(s.low, values), evaluate(s.high, values)
            if min(low, high) < 0 and (kernel.style.is_unsigned
                                       or kernel.style.counter_type == "unsigned char"):
                return False
            safe = low >= high or all(is_safe(kernel, s.body, values | {s.counter.name: end})
                                      for end in {low, high - 1})
        elif isinstance(s, If) and s.condition.is_index:
            safe = is_safe(kernel, s.body if evaluate(s.condition, values) else s.otherwise, values)
        elif isinstance(s, If):
            safe = in_bounds(s.condition, values) and is_safe(kernel, s.body + s.otherwise, values)
        elif isinstance(s, Assign):
            safe = in_bounds(s.target, values) and in_bounds(s.value, values)
        elif isinstance(s, (Visit, Fence, Needs)):
            safe = not s.cell or in_bounds(s.cell, values)
        else:
            safe = not isinstance(s, Keep) or in_bounds(s.value, values)
        if not safe:
            return False
    return True


def can_exist(kernel: Kernel, values: Values) -> bool:
    if kernel.style.is_unsigned and min(values.values(), default=0) < 0:
        return False
    for array in kernel.arrays:
        least = min(evaluate(extent, values) for extent in array.extents)
        if least < 1 and (array.is_owned or array.layout not in ("flat", "pitched", "rows")):
            return False
        if array.limit and evaluate(array.limit, values) < 1:
            return False
    return True


def fits(kernel: Kernel, values: Values, most: float) -> bool:
    return all(math.prod(evaluate(extent, values) for extent in array.extents)
               <= (MOST_OWNED_CELLS if array.is_owned else most) for array in kernel.arrays)


def choose_sizes(kernel: Kernel, chance: random.Random, budget: int) -> Values | None:
    """A large budget also asks for large sizes, which the default plans' guards let through."""
    body = [statement for phase in kernel.phases for statement in phase]
    edges = EDGES[-16:] if budget > MOST_CELLS else EDGES
    for _ in range(20):
        values = {}
        for size, most in kernel.sizes.items():
            value = chance.choice(edges)
            values[size.name] = value if value <= most else chance.randint(1, most)
        while values and max(values.values()) > 3 and (
                work(body, values) > budget or not fits(kernel, values, MOST_CELLS)):
            name = chance.choices(list(values), [max(v - 3, 0) for v in values.values()])[0]
            values[name] = chance.choice([edge for edge in EDGES if edge < values[name]][-5:])
        if (work(body, values) < 50_000_000 and can_exist(kernel, values)
                and fits(kernel, values, math.inf) and is_safe(kernel, body, values)):
            return values
    return None
