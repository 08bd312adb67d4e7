"""What the author of an application has already done to its nests."""
from collections.abc import Iterator
from dataclasses import replace

from ..model import (I32, POINTER, VISITED_TYPES, Assign, Expr, If, Keep, Loop, Needs, Statement,
                     Visit, as_expr, statements_in, variable)
from .scene import Scene, loops_in


def has_plain_counters(scene: Scene) -> bool:
    style = scene.kernel.style
    return style.counters == "loop" and style.counter_type == style.size_type


def only_computes(loop: Loop) -> bool:
    return all(isinstance(s, (Assign, If, Loop)) for s in statements_in([loop]))


def rectangle(scene: Scene, loop: Loop) -> list[Loop]:
    """The loops, each the whole body of the one before, that count up between fixed bounds."""
    if (loop.step != 1 or loop.downward or loop.block or loop.collapsed or loop.is_decoded
            or not only_computes(loop)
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


def decode(scene: Scene) -> bool:
    nests = [nest for loop in loops_in(scene.body) if len(nest := rectangle(scene, loop)) > 1]
    if not nests or scene.b.is_fortran or not has_plain_counters(scene):
        return False
    scene.b.pick(nests[:2])[0].is_decoded = True
    return True


def add_switch(scene: Scene) -> bool:
    """On a size, between forms of one assignment. C spells the chain of tests as a switch."""
    b = scene.b
    places = [(block, at) for block in scene.blocks() for at, s in enumerate(block)
              if isinstance(s, Assign) and s.target.array and s.value.type == b.type]
    if not places or b.is_exact or scene.kernel.style.fixed_sizes:
        return False
    block, at = b.pick(places)
    usual, kind = block[at], variable(f"n{len(scene.kernel.sizes)}")
    assert isinstance(usual, Assign)
    scene.kernel.sizes[kind] = 4
    for case in b.shuffled(range(4))[:b.pick([2, 3])]:
        block[at] = If(kind.apply("==", case), [Assign(usual.target, b.unary(usual.value))],
                       [block[at]])
    return True


def changes_by_report(scene: Scene, loop: Loop) -> list[Statement]:
    """A report may write the arrays, and shrink a grid."""
    b, kernel = scene.b, scene.kernel
    changes: list[Statement] = []
    if scene.written and (cell := scene.some_cell(b.pick(scene.written))).type in VISITED_TYPES:
        changes.append(Visit(cell))
        scene.before.append(Needs(cell))
    sizes = [size for size in kernel.sizes if not loop.high.mentions(size)
             and any(size in array.extents for array in scene.written)]
    if (sizes and kernel.family in ("jacobi", "in_place", "fields", "periodic", "converging")
            and kernel.style.language == "c" and b.maybe()):
        size = b.pick(sizes)
        changes.append(If(size.apply(">", 9), [Assign(size, size - 1)]))
    return changes


def add_reports(scene: Scene) -> bool:
    """Calls at some iterations of an outer loop."""
    b = scene.b
    loops = [s for s in scene.body if isinstance(s, Loop) and loops_in(s.body) and not s.block
             and not s.collapsed and not s.is_decoded]
    if not loops:
        return False
    loop = b.pick(loops)
    for _ in range(b.pick([1, 1, 2])):
        period = b.size(30).apply("max", 1) if b.maybe() else as_expr(b.pick([5, 8, 11, 16]))
        report = [Keep(loop.counter), *changes_by_report(scene, loop)]
        left = b.scalar(I32)
        forms: list[list[Statement]] = [
            [If(loop.counter.apply("%", period).apply("==", b.pick([0, 0, 1])), report)],
            [If(loop.counter.apply("==", b.pick([0, 1, 7])), report)],
            [Assign(left, left - 1),
             If(left.apply("<=", 0), [*report, Assign(left, period.cast(I32))])]]
        at = b.chance.randint(0, len(loop.body))
        loop.body[at:at] = b.pick([forms[0], *forms])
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
    if (scene.b.is_fortran or not has_plain_counters(scene)
            or any(loop.collapsed or loop.is_decoded for loop in loops)):
        return False
    for loop in scene.b.shuffled(loops[1:])[:scene.b.pick([1, 2, 4])]:
        loop.helper = helper_arguments(scene, loop)
    return any(loop.helper is not None for loop in loops)
