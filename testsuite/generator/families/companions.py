"""Loop bodies whose statements work together."""
from ..builder import I, J, K, L, Builder
from ..model import Assign, Expr, If, Statement, as_expr


def interleaved(b: Builder) -> list[Statement]:
    """Products whose operands hold several values for each element, or run backwards."""
    n, m, depth = b.size(), b.size(), b.size()
    parts = b.pick([2, 2, 3])
    left, right = b.array(n, depth * parts), b.array(depth, m * parts)
    column = m - 1 - J if b.maybe(0.3) else J
    if b.maybe(0.4):
        other = b.array(m * parts, depth)[column * parts + L, K]
        return b.reduction([(I, 0, n), (J, 0, m)], [(L, 0, parts), (K, 0, depth)],
                           b.cell((I, n), (J, m)), b.term(left[I, K * parts + L], other))
    sums = [b.define(as_expr(0, b.type)) for _ in range(parts)]
    steps = [b.update(total.target, b.combine(
        [left[I, K * parts + turn] * right[K, column * parts + (part + turn) % parts]
         for turn in range(b.pick([1, 2]))])) for part, total in enumerate(sums)]
    out = b.array(n, m * parts)
    return b.nest([(I, 0, n), (J, 0, m)], *sums, b.loop(K, 0, depth, *steps),
                  *(Assign(out[I, J * parts + part], total.target)
                    for part, total in enumerate(sums)))


def skipping(b: Builder) -> list[Statement]:
    """Products that pass over the zeros of one operand."""
    n, m, depth = b.size(), b.size(), b.size()
    factor = b.cell((I, n), (K, depth))
    step = b.update(b.cell((I, n), (J, m)), b.term(factor, b.cell((K, depth), (J, m))))
    return b.nest(b.shuffled([(I, 0, n), (K, 0, depth)]),
                  If(factor.apply("!=", 0), [b.loop(J, 0, m, step)]))


def nearest(b: Builder) -> list[Statement]:
    """The best of some sums, and where it was found."""
    n, m, depth = b.size(), b.size(), b.size()
    kind = b.pick(["scalars", "scalars", "arrays", "paths"])

    def keep_best(offer: Expr, best: Expr, place: Expr, at: Expr) -> Statement:
        stores = [Assign(best, offer), Assign(place, at.cast(b.type))]
        return If(offer.apply(b.pick(["<", "<", "<=", ">"]), best), [*b.shuffled(stores)])

    if kind == "paths":
        d, via = b.array(n, n), b.array(n, n)
        return b.nest([(K, 0, n), (I, 0, n), (J, 0, n)],
                      keep_best(d[I, K] + d[K, J], d[I, J], via[I, J], K))
    total = b.define(as_expr(0, b.type))
    term = b.term(b.cell((I, n), (K, depth)), b.cell((J, m), (K, depth)))
    summed: list[Statement] = [total, b.loop(K, 0, depth, b.update(total.target, term))]
    best, place = b.cell((I, n)), b.cell((I, n))
    if kind == "arrays":
        return b.nest([(I, 0, n), (J, 0, m)], *summed, keep_best(total.target, best, place, J))
    so_far, found = b.define(best), b.define(as_expr(0, b.type))
    search = b.loop(J, 0, m, *summed, keep_best(total.target, so_far.target, found.target, J))
    return [b.loop(I, 0, n, so_far, found, search, Assign(best, so_far.target),
                   Assign(place, found.target))]


def states(b: Builder) -> list[Statement]:
    """Independent recurrences of the second order, and eliminations that save their factors."""
    b.use_floats()
    n, m = b.size(), b.size()
    if b.maybe():
        a = b.array(n, n + 1)
        factor = b.define(a[I, K].apply("/", a[K, K].apply("abs") + (n * 2).cast(b.type)))
        row = b.loop(J, b.pick([as_expr(0), as_expr(0), K, K + 1]), n + b.pick([0, 1]),
                     Assign(a[I, J], a[I, J] - factor.target * a[K, J]))
        side = b.array(n)
        sides = [Assign(side[I], side[I] - factor.target * side[K])] if b.maybe() else []
        return b.nest([(K, 0, n), (I, K + 1, n)], factor, row, *sides)
    last, before = b.define(b.constant()), b.define(as_expr(0, b.type))
    fed = b.pick([b.cell((J, m)), b.cell((I, n), (J, m))])
    now = b.define(fed + b.cell((I, n)) * last.target * as_expr(0.25, b.type) - before.target)
    kept = [Assign(b.cell((I, n), (J, m)), now.target)] if b.maybe() else []
    steps = b.loop(J, 0, m, now, Assign(before.target, last.target),
                   Assign(last.target, now.target), *kept)
    return [b.loop(I, 0, n, last, before, steps,
                   Assign(b.cell((I, n)), b.combine([last.target, before.target])))]
