"""Products, filters, factorisations and tables."""
from ..builder import I, J, K, L, P, Q, Builder, Range
from ..model import Array, Assign, Expr, If, Statement, Value, as_expr, select


def product(b: Builder) -> list[Statement]:
    n, m, depth = b.size(), b.size(), b.size()
    if b.maybe(0.3):
        m = depth = n
    narrow = b.input_type()
    term = b.term(b.cell((I, n), (K, depth), type=narrow), b.cell((K, depth), (J, m), type=narrow))
    target = b.cell((I, n), (J, m))
    condition = b.counter_condition([I, J, K]) if b.maybe(0.1) else None
    body = b.reduction([(I, 0, n), (J, 0, m)], [(K, 0, depth)], target, term, condition=condition)
    if b.maybe(0.15):
        assert target.array
        first = target.array[tuple(K if s == J else s for s in target.operands)]
        chained = b.term(first, b.cell((K, m), (J, depth)))
        body += b.reduction([(I, 0, n), (J, 0, depth)], [(K, 0, m)], b.cell((I, n), (J, depth)),
                            chained)
    return body


def contraction(b: Builder) -> list[Statement]:
    """Any operands over any counters: matrix-vector products, batches, norms, transposes."""
    counters = [I, J, K, L, P][:b.pick([2, 2, 2, 3, 3, 4, 4, 5])]
    axes = [(counter, b.size()) for counter in counters]
    kept = b.chance.randint(0 if b.maybe(0.2) else 1, len(axes))
    factors = [b.cell(*b.shuffled(axes)[:b.chance.randint(1, min(3, len(axes)))],
                      type=b.input_type()) for _ in range(b.pick([1, 2, 2, 2, 3]))]
    ranges: list[Range] = [(counter, 0, size) for counter, size in axes]
    target = b.cell(*axes[:kept]) if kept else b.scalar()
    if kept == len(axes):
        return b.nest(b.shuffled(ranges), Assign(target, b.combine(factors)))
    return b.reduction(ranges[:kept], ranges[kept:], target, b.term(*factors))


def scratch_row(b: Builder) -> list[Statement]:
    n, m = b.size(), b.size()
    data, scratch = b.array(n, m), b.array(m)
    row = b.reduction([(J, 0, m)], [(K, 0, m)], scratch[J],
                      b.term(data[I, K], b.cell((K, m), (J, m))))
    clear = [b.loop(J, 0, m, Assign(scratch[J], as_expr(0, b.type)))] if b.maybe(0.8) else []
    return [b.loop(I, 0, n, *clear, *row, b.loop(J, 0, m, Assign(data[I, J], scratch[J])))]


def convolution(b: Builder) -> list[Statement]:
    """In one or two dimensions, with strides, reversed masks, channels and treated borders."""
    outer: list[Range] = []
    inner: list[Range] = []
    axes: dict[str, list[tuple[Value, Value]]] = {"out": [], "in": [], "mask": []}
    condition: Expr | None = None
    rank = b.pick([1, 1, 2])
    border = b.pick(["none"] * 5 + ["skip", "clamp", "wrap", "cut"])
    fixed = b.pick([2, 3, 3, 5]) if b.maybe(0.3) else 0
    if not fixed and b.maybe(0.25):
        outputs, inputs = b.size(40), b.size(20)
        outer, inner = [(P, 0, outputs)], [(Q, 0, inputs)]
        axes = {"out": [(P, outputs)], "in": [(Q, inputs)], "mask": [(P, outputs), (Q, inputs)]}
    common_stride = b.size(3).apply("max", 1) if b.maybe(0.2) else None
    for place, tap in [(I, K), (J, L)][:rank]:
        n, taps = b.size(), as_expr(fixed) if fixed else b.size(70 if rank == 1 else 7)
        stride, spread = common_stride or b.pick([1, 1, 1, 1, 2, 3]), b.pick([1] * 7 + [2])
        at, extent = place * stride + tap * spread, (n - 1) * stride + (taps - 1) * spread + 1
        if border != "none":
            at, extent = place * (common_stride if border == "skip" and common_stride else 1), n
            at = at + tap - 1
        if border == "skip":
            inside = at.apply(">=", 0).apply("&&", at.apply("<", n))
            condition = condition.apply("&&", inside) if condition else inside
        elif border == "clamp":
            at = at.apply("max", 0).apply("min", n - 1)
        elif border == "wrap":
            at = (at + n).apply("%", n)
        outer.append((place, 0, n))
        if border == "cut":  # the counter runs over the input itself
            inner.append((tap, (place - 1).apply("max", 0), (place + taps - 1).apply("min", n)))
            at, tap = tap, tap + 1 - place
        else:
            inner.append((tap, 0, taps))
        axes["out"].append((place, n))
        axes["in"].append((at, extent))
        axes["mask"].append((taps - 1 - tap if b.maybe(0.2) else tap, taps))
    taps_at = tuple(tap for tap, _ in axes["mask"])
    mask = b.table(*[fixed] * rank)[taps_at] if fixed else b.cell(*axes["mask"])
    term = b.term(b.cell(*axes["in"], type=b.input_type()), mask)
    return b.reduction(outer, inner, b.cell(*axes["out"]), term, rectangular=border != "cut",
                       condition=condition)


def mixed_subscript(b: Builder, n: Expr, m: Expr) -> tuple[Expr, Expr]:
    """A subscript over I below n and J below m, and its extent."""
    x, y = b.pick([1, 1, 2, 3]), b.pick([1, 1, 2, 3])
    span = (n - 1) * x + (m - 1) * y + 1
    return b.pick([
        (I * x + J * y, span), (I * x + J * y, span), (I * x + (m - 1 - J) * y, span),
        ((I - J).apply("abs"), n.apply("max", m)), (I.apply("min", J), n),
        (I.apply("max", J), n.apply("max", m)), ((I + J).apply("/", 2), n + m),
        ((I + J).apply("%", 4), as_expr(4)), (I.apply("/", 3) + J, n + m), (n - 1 - I, n)])


def equations(b: Builder) -> list[Statement]:
    """Subscripts with several solutions, read or written, and pairs of references that meet."""
    n, m = b.size(), b.size()
    mixed, plain = b.cell(mixed_subscript(b, n, m)), b.cell((J, m))
    kind = b.pick(["read", "read", "written", "meeting"])
    if kind == "written":
        step = b.update(mixed, b.term(b.cell((I, n)), plain))
        return b.nest(b.shuffled([(I, 0, n), (J, 0, m)]), step)
    if kind == "meeting":
        shared = b.array(n + m)
        mixed, plain = shared[I + J], shared[b.pick([I, J, J + 1])]
    return b.reduction([(I, 0, n)], [(J, 0, m)], b.cell((I, n)), b.term(mixed, plain))


def gather(b: Builder) -> list[Statement]:
    n, m, bins = b.size(), b.size(), b.size()
    looked_up = b.array(bins, m)[b.subscripts(n, bins)[I], J]
    kind = b.pick(["rows", "sum", "scatter"])
    if kind == "scatter":
        return b.nest([(I, 0, n), (J, 0, m)], b.update(looked_up, b.cell((I, n), (J, m))))
    if kind == "sum":
        term = b.term(b.array(bins)[b.subscripts(m, bins)[J]], b.cell((I, n), (J, m)))
        return b.reduction([(I, 0, n)], [(J, 0, m)], b.cell((I, n)), term)
    width = b.size()
    return b.reduction([(K, 0, width), (J, 0, m)], [(I, 0, n)], b.cell((K, width), (J, m)),
                       b.term(b.cell((K, width), (I, n)), looked_up))


def triangle(b: Builder) -> list[Statement]:
    n = b.size()

    def bounds(counter: Expr, outer: Expr) -> Range:
        low, high = b.pick([(as_expr(0), outer), (as_expr(0), outer + 1), (outer, n),
                            (outer + 1, n), (as_expr(0), n - outer), (as_expr(0), n),
                            ((outer - 3).apply("max", 0), (outer + 5).apply("min", n))])
        return counter, low, high

    a = b.array(n, n)
    other = a if b.maybe(0.4) else b.array(n, n)
    if b.maybe(0.25):
        return b.reduction([(I, 0, n)], [bounds(J, I)], b.cell((I, n)),
                           b.term(a[b.pick([(I, J), (J, I)])], b.cell((J, n))), rectangular=False)
    if b.maybe(0.15):
        step = b.update(other[I, J], b.term(a[I, K], other[K, J]))
        return [b.loop(I, 0, n, *b.nest([(J, 0, n), bounds(K, I)], step), downward=b.maybe())]
    target = other[I, J] if b.maybe(0.2) else b.cell((I, n), (J, n))
    return b.reduction([(I, 0, n), bounds(J, I)], [bounds(K, b.pick([I, J]))], target,
                       b.term(a[I, K], other[b.pick([(J, K), (K, J)])]), rectangular=False)


def packed(b: Builder) -> list[Statement]:
    """Triangles without gaps, by rows or by columns."""
    n, m = b.size(most=90), b.size()
    by_columns = b.maybe()

    def at(array: Array, row: Expr, column: Expr) -> Expr:
        if by_columns:
            return array[(column * (n * 2 + 1 - column)).apply("/", 2) + (row - column)]
        return array[(row * (row + 1)).apply("/", 2) + column]

    # The room beyond the triangle lets rows run into each other.
    a, x = b.array(n * n + n), b.array(n, m)
    lower: list[Range] = b.pick([[(I, 0, n), (J, 0, I + 1)], [(I, 0, n), (J, 0, I)],
                                 [(J, 0, n), (I, J, n)], [(J, 0, n), (I, J + 1, n)]])
    if not by_columns and b.maybe(0.15):
        lower = [(I, 0, n), (J, 0, (I + 2).apply("min", n))]
    if b.maybe(0.25):
        return b.nest([*lower, (K, 0, m)], b.update(x[I, K], b.term(at(a, I, J), b.cell(
            (J, n), (K, m)))))
    if b.maybe(0.25):
        return b.nest([(I, 0, n), (J, 0, I + 1), (K, 0, J)],
                      b.update(at(a, I, J), b.term(at(b.pick([a, b.twin(a)]), I, K), x[J, 0])))
    return b.reduction(lower, [(K, 0, m)], at(a, I, J), b.term(x[I, K], x[J, K]), rectangular=False)


def solve(b: Builder) -> list[Statement]:
    """Factorisations and substitutions in place."""
    b.use_floats()
    n, m = b.size(), b.size()
    a = b.array(n, n)

    def pivot(at: Expr) -> Expr:
        # Random matrices would soon overflow, and infinities hide errors.
        return a[at, at] if b.maybe(0.3) else a[at, at].apply("abs") + (n * 2).cast(b.type)

    def eliminate(target: Expr, low: Value, high: Value, term: Expr, by: Expr) -> list[Statement]:
        rest = b.define(target)
        total = rest.target if b.maybe() else target
        steps = b.loop(K, low, high, Assign(total, total - term))
        result = total.apply("/", pivot(by))
        if by == J and b.maybe(0.7):
            result = select(I.apply("==", J), total.apply("abs").apply("sqrt"), result)
        return [*([rest] if total != target else []), steps, Assign(target, result)]

    kind = b.pick(["lu", "cholesky", "substitute", "substitute", "orthogonalise"])
    if kind == "lu":
        scale = Assign(a[I, K], a[I, K].apply("/", pivot(K)))
        row = b.loop(J, K + 1, n, Assign(a[I, J], a[I, J] - a[I, K] * a[K, J]))
        bodies: list[list[Statement]] = [[scale, row]] if b.maybe() else [[scale], [row]]
        return [b.loop(K, 0, n, *(b.loop(I, K + 1, n, *body) for body in bodies))]
    if kind == "cholesky":
        return b.nest([(I, 0, n), (J, 0, I + 1)], *eliminate(a[I, J], 0, J, a[I, K] * a[J, K], J))
    x = b.array(n, m)
    if kind == "orthogonalise":
        dot = b.define(as_expr(0, b.type))
        scaled = dot.target.apply("/", (m * 4).cast(b.type))
        return b.nest([(K, 0, n), (I, K + 1, n)], dot,
                      b.loop(J, 0, m, Assign(dot.target, dot.target + x[K, J] * x[I, J])),
                      Assign(a[K, I], scaled),
                      b.loop(J, 0, m, Assign(x[I, J], x[I, J] - a[K, I] * x[K, J])))
    backward = b.maybe(0.4)
    low, high = (I + 1, n) if backward else (as_expr(0), I)
    body = eliminate(x[I, J], low, high, a[I, K] * x[K, J], I)
    if b.maybe():
        return [b.loop(J, 0, m, b.loop(I, 0, n, *body, downward=backward))]
    return [b.loop(I, 0, n, b.loop(J, 0, m, *body), downward=backward)]


def table(b: Builder) -> list[Statement]:
    """Dynamic programming."""
    n, m = b.size(), b.size()
    kind, best = b.pick(["paths", "alignment", "intervals"]), b.pick(["min", "max"])
    d = b.array(n, m if kind == "alignment" else n)

    def improve(offer: Expr) -> Statement:
        if b.maybe():
            return If(offer.apply("<", d[I, J]), [Assign(d[I, J], offer)])
        return Assign(d[I, J], d[I, J].apply(best, offer))

    if kind == "paths":
        return b.nest([(K, 0, n), (I, 0, n), (J, 0, n)], improve(d[I, K] + d[K, J]))
    if kind == "intervals":
        splits = b.nest([(J, I + 1, n), (K, I, J)], improve(d[I, K] + d[K + 1, J]))
        return [b.loop(I, 0, n, *splits, downward=True)]
    cost = select(b.cell((I, n)).apply("<", b.cell((J, m))), b.constant(), 0)
    value = (d[I - 1, J - 1] + cost).apply(best, d[I - 1, J].apply(best, d[I, J - 1]) + 1)
    return b.nest(b.shuffled([(I, 1, n), (J, 1, m)]), Assign(d[I, J], value))
