"""Runs of loops that share data, and private arrays that could be regrouped."""
from ..builder import Builder, I, J, K, Range
from ..model import I32, U32, Array, Assign, Expr, Keep, Loop, Statement, as_expr


def sequence(b: Builder) -> list[Statement]:
    """Loops of different bounds, depth and order, with statements between them."""
    counters = (I, J)[:b.pick([1, 1, 2])]
    extents = [b.size() for _ in counters]
    arrays = [b.array(*extents) for _ in range(b.pick([2, 3, 4]))]
    line = b.array(extents[0])
    body: list[Statement] = []

    def corner() -> Expr:
        return b.pick(arrays)[tuple(b.pick([as_expr(0), as_expr(1), n - 1, n - 2])
                                    for n in extents)]

    if b.maybe(0.3):  # a temporary that is dead afterwards, so all of it is written first
        temporary = b.array(*extents, layout="local")
        fill: Statement = Assign(temporary[counters], b.unary(arrays[0][counters]))
        for counter, n in reversed(list(zip(counters, extents))):
            fill = Loop(counter, as_expr(0), n, [fill])
        body.append(fill)
        arrays.append(temporary)
    values = [b.real()]
    for _ in range(b.chance.randint(2, 6)):
        margins = [(b.pick([0, 1, 1, 2]), b.pick([0, 1, 1, 2])) for _ in counters]
        ranges: list[Range] = [(counter, before, n - after) for counter, n, (before, after)
                               in zip(counters, extents, margins)]

        def near(array: Array) -> Expr:
            return array[tuple(counter + b.chance.randint(-before, after)
                               for counter, (before, after) in zip(counters, margins))]

        target = b.pick(arrays)
        sources = [a for a in arrays if a is not target or b.maybe(0.15)]
        reads = [near(b.pick(sources)) for _ in range(b.pick([1, 2, 2, 3]))]
        reads += [b.pick([*values, line[I], target[counters]])] if b.maybe(0.4) else []
        statement: Statement = Assign(target[counters], b.combine(reads))
        if b.maybe(0.2):
            total = line[I] if len(counters) == 2 else b.scalar()
            statement = b.update(total, b.combine(reads))
            values += [total] if total.op == "var" else []
        body += b.nest(b.shuffled(ranges) if b.maybe(0.3) else ranges, statement)
        if b.maybe(0.3):
            body.append(Assign(corner(), b.pick([corner(), b.constant(), corner() + corner()])))
        if b.maybe(0.03):
            body.append(Keep(corner()))
    return body


def private_arrays(b: Builder) -> list[Statement]:
    """Static arrays that are filled, used in groups at scattered places, and read out."""
    b.type = b.pick([type for type in b.types if type.is_float or type == U32])
    count, visits = as_expr(b.pick([7, 64, 100])), b.size()
    shape = [count, as_expr(b.pick([2, 3, 8]))][:b.pick([1, 1, 1, 2])]
    at = (I, J)[:len(shape)]
    everywhere: list[Range] = [(counter, 0, n) for counter, n in zip(at, shape)]
    types = [b.type] * 4 + ([I32] if b.type.is_float else [])
    arrays = [b.array(*shape, type=b.type, layout="static") for _ in range(b.pick([2, 3, 6]))]
    marks = b.array(*shape, type=b.pick(types), layout="static")
    seed, which = b.array(*shape), b.subscripts(visits, count)
    b.kernel.phases.append(b.nest(everywhere, Assign(marks[at], I.cast(marks.type)),
                                  *(Assign(a[at], b.unary(seed[at])) for a in arrays)))
    for _ in range(b.pick([1, 2])):
        group = b.shuffled(arrays)[:b.pick([2, len(arrays)])]
        place = (which[K], *at[1:])
        updates = [Assign(a[place], b.combine([a[place], b.pick([*group, marks])[place]]))
                   for a in group]
        b.kernel.phases.append(b.nest([(K, 0, visits), *everywhere[1:]], *updates))
    return b.nest(everywhere, *(Assign(b.array(*shape)[at], a[at]) for a in arrays))
