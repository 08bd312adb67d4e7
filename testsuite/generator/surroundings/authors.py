"""What the author of an application has already done to its nests. C and C++ only."""
from collections.abc import Iterator
from dataclasses import replace

from ..model import POINTER, Assign, Expr, If, Loop, Statement, as_expr, statements_in, variable
from .scene import Scene, loops_in


def has_plain_counters(scene: Scene) -> bool:
    style = scene.kernel.style
    return (not scene.b.is_fortran and style.counters == "loop"
            and style.counter_type == style.size_type)


def only_computes(loop: Loop) -> bool:
    return all(isinstance(s, (Assign, If, Loop)) for s in statements_in([loop]))


def rectangle(scene: Scene, loop: Loop) -> list[Loop]:
    """The loops, each the whole body of the one before, that count up between fixed bounds."""
    if (loop.step != 1 or loop.downward or loop.block or loop.collapsed or not only_computes(loop)
            or not scene.is_invariant(loop.low) or not scene.is_invariant(loop.high)):
        return []
    inner = loop.body[0] if len(loop.body) == 1 else None
    return [loop, *(rectangle(scene, inner) if isinstance(inner, Loop) else [])]


def add_blocks(scene: Scene) -> bool:
    """Of a run-time size, whether or not they keep the results of the whole nest."""
    b = scene.b
    nests = [nest for loop in loops_in(scene.body) if (nest := rectangle(scene, loop))]
    if not nests or not has_plain_counters(scene):
        return False
    nest = b.pick(nests[:2])
    around = []
    for loop in b.shuffled(nest)[:b.pick([1, 2, 3, 3])]:
        size = b.size(40).apply("max", 1) if b.maybe(0.9) else as_expr(b.pick([4, 16]))
        start = variable(f"{loop.counter.name}_block")
        around.append(Loop(start, loop.low, loop.high, [], block=size))
        loop.low, loop.high = start, (start + size).apply("min", loop.high)
    inner = replace(nest[0])
    for outer in around:
        inner = replace(outer, body=[inner])
    vars(nest[0]).update(vars(inner))
    return True


def collapse(scene: Scene) -> bool:
    """Outside a parallel region, one thread runs all iterations in their order."""
    nests = [nest for loop in loops_in(scene.body) if len(nest := rectangle(scene, loop)) > 1]
    if not nests or not has_plain_counters(scene):
        return False
    nest = scene.b.pick(nests[:2])
    nest[0].collapsed = scene.b.chance.randint(2, len(nest))
    return True


def nodes_in(loop: Loop) -> Iterator[Expr]:
    for s in statements_in([loop]):
        roots = ([s.target, s.value] if isinstance(s, Assign) else [s.condition]
                 if isinstance(s, If) else [s.low, s.high, s.block or s.low]
                 if isinstance(s, Loop) else [])
        for root in roots:
            yield from root.nodes()


def helper_arguments(scene: Scene, loop: Loop) -> list[Expr] | None:
    """What a function would need besides the kernel's parameters, if it can have it by value."""
    inside: list[Statement] = list(statements_in([loop]))
    known = {*scene.kernel.integers, *scene.kernel.reals}
    known |= {s.counter for s in inside if isinstance(s, Loop)}
    known |= {s.target for s in inside if isinstance(s, Assign) and s.declares}
    nodes = list(nodes_in(loop))
    free = list(dict.fromkeys(node for node in nodes if node.op == "var" and node not in known))
    if (not only_computes(loop) or any(isinstance(s, Assign) and s.target in free for s in inside)
            or any(node.through or node.type == POINTER for node in nodes)
            or any(node.array and (node.array.storage or node.array.layout == "local")
                   for node in nodes)):
        return None
    return free


def move_to_helpers(scene: Scene) -> bool:
    loops = loops_in(scene.body)
    if not has_plain_counters(scene) or any(loop.collapsed for loop in loops):
        return False
    for loop in scene.b.shuffled(loops[1:])[:scene.b.pick([1, 2, 4])]:
        loop.helper = helper_arguments(scene, loop)
    return any(loop.helper is not None for loop in loops)
