"""Nests of no particular kind: any tree of loops, with any affine subscripts."""
from ..builder import Builder, I, J, K, L
from ..model import Assign, Expr, If, Statement, as_expr


class RandomNest:
    """Every counter stays below `n`, so a subscript's extent follows from its coefficients."""

    def __init__(self, b: Builder):
        self.b = b
        self.n = b.size()
        self.bounds = [self.n, self.n, self.n - 1, self.n.apply("min", b.size())]
        # Wide arrays admit two counters, or a doubled one, in a subscript.
        self.wide = b.maybe(0.4)
        extent = self.n * (3 if self.wide else 1) + 3
        self.arrays = [b.array(*[extent] * b.pick([1, 2, 2])) for _ in range(b.pick([2, 3, 4]))]
        self.written = self.arrays[:b.pick([1, 1, 2, 4])]
        self.scalars = [b.scalar()] if b.maybe(0.25) else []
        self.statements_left = b.pick([1, 2, 3, 4, 6])

    def subscript(self, counters: list[Expr]) -> Expr:
        b = self.b
        shift = b.pick([0, 0, 0, 1, 1, 2, 3])
        if not counters or b.maybe(0.07):
            return as_expr(min(shift, 2))

        def either_way() -> Expr:
            return self.n - 1 - b.pick(counters) if b.maybe(0.1) else b.pick(counters)

        if self.wide and b.maybe():
            return either_way() * b.pick([1, 1, 2]) + b.pick([either_way(), as_expr(0)]) + shift
        return either_way() + shift

    def place(self, counters: list[Expr], scalars: list[Expr], writes: bool) -> Expr:
        if scalars and self.b.maybe(0.3):
            return self.b.pick(scalars)
        array = self.b.pick(self.written if writes else self.arrays)
        return array[tuple(self.subscript(counters) for _ in array.extents)]

    def value(self, counters: list[Expr], scalars: list[Expr]) -> Expr:
        reads = [self.place(counters, scalars, False) for _ in range(self.b.pick([1, 2, 2, 3]))]
        reads += [self.b.pick(counters)] if counters and self.b.maybe(0.1) else []
        return self.b.combine(reads)

    def assignment(self, counters: list[Expr], scalars: list[Expr]) -> Statement:
        self.statements_left -= 1
        target, value = self.place(counters, scalars, True), self.value(counters, scalars)
        return self.b.update(target, value) if self.b.maybe() else Assign(target, value)

    def loop(self, counters: list[Expr], scalars: list[Expr], depth: int) -> Statement:
        b, counter = self.b, (I, J, K, L)[len(counters)]
        low, high = as_expr(b.pick([0, 0, 1, 2])), b.pick(self.bounds)
        if counters and b.maybe(0.15):
            low = b.pick(counters) + b.pick([0, 1])
        elif counters and b.maybe(0.15):
            high = b.pick(counters) + b.pick([0, 1])
        return b.loop(counter, low, high, *self.block([*counters, counter], scalars, depth - 1))

    def block(self, counters: list[Expr], scalars: list[Expr], depth: int) -> list[Statement]:
        b = self.b
        body: list[Statement] = []
        if counters and b.maybe(0.15):
            body.append(local := b.define(self.value(counters, scalars)))
            scalars = [*scalars, local.target]
        while True:
            if depth and b.maybe(0.75 if body else 0.9):
                statement = self.loop(counters, scalars, depth)
            else:
                statement = self.assignment(counters, scalars)
            if counters and b.maybe(0.15):
                on_data = b.data_condition(self.place(counters, scalars, False))
                otherwise = [self.assignment(counters, scalars)] if b.maybe(0.3) else []
                statement = If(b.pick([on_data, b.counter_condition(counters)]), [statement],
                               otherwise)
            body.append(statement)
            if self.statements_left <= 0 or b.maybe(0.4):
                return body


def affine(b: Builder) -> list[Statement]:
    return RandomNest(b).block([], [], b.pick([2, 2, 3, 3, 4]))
