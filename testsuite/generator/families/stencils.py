"""Sweeps over a grid under a time loop."""
from ..builder import STEP, Builder, I, J, K, P, Q, Range
from ..model import (I32, INDEX, U8, Array, Assign, Break, Expr, If, Keep, Loop, Rotate, Statement,
                     as_expr, select)


class Grid:
    def __init__(self, b: Builder):
        if b.maybe(0.75):
            b.use_floats()
        self.b = b
        self.counters = (I, J, K)[:b.pick([1, 2, 2, 2, 3])]
        self.extents = [b.size() for _ in self.counters]
        if b.maybe(0.4):
            self.extents = [self.extents[0]] * len(self.counters)
        self.radius = b.pick([1, 1, 1, 2, 3]) if len(self.counters) < 3 else 1
        self.steps = b.size(40)
        self.wrap = ""  # how neighbours wrap round, if they do

    def array(self) -> Array:
        return self.b.array(*self.extents)

    def ranges(self) -> list[Range]:
        margin = 0 if self.wrap else self.radius
        return [(c, margin, n - margin) for c, n in zip(self.counters, self.extents)]

    def sweep(self, *body: Statement) -> list[Statement]:
        ranges = self.b.shuffled(self.ranges()) if self.b.maybe(0.12) else self.ranges()
        return self.b.nest(ranges, *body)

    def shifted(self, axis: int, by: int) -> Expr:
        at, n = self.counters[axis] + by, self.extents[axis]
        if not self.wrap or not by:
            return at
        if self.wrap == "%":
            return (at + n if by < 0 else at).apply("%", n)
        if by < 0:
            return select(at.apply("<", 0), at - by if self.wrap == "clamp" else at + n, at)
        return select(at.apply("<", n), at, n - 1 if self.wrap == "clamp" else at - n)

    def neighbours(self) -> list[tuple[Expr, ...]]:
        axes, reach = range(len(self.counters)), range(-self.radius, self.radius + 1)
        if self.b.maybe(0.6):
            offsets = [[by * (axis == moved) for axis in axes]
                       for moved in axes for by in (-self.radius, 1)]
        else:
            offsets = [[self.b.pick(reach) for _ in axes] for _ in range(self.b.pick([2, 3, 5]))]
        return [tuple(self.shifted(*pair) for pair in enumerate(offset)) for offset in offsets]

    def average(self, array: Array, *outer: Expr) -> Expr:
        b = self.b
        cells = [array[(*outer, *at)] for at in self.neighbours()]
        if b.maybe(0.1):
            return b.combine(cells)
        total = sum(cells[1:], cells[0])
        if b.maybe(0.15):
            source = b.cell((STEP, self.steps)) if b.maybe() else self.array()[self.counters]
            total = total + b.pick([source, source, STEP.cast(b.type)]) * b.constant()
        if b.type.is_float and b.maybe():
            return total * (1 / len(cells))
        return total.apply("/", len(cells))

    def copy_edge(self, array: Array, periodic: bool) -> list[Statement]:
        """Sets the outermost cells along each axis from cells inside."""
        statements: list[Statement] = []
        for axis, n in enumerate(self.extents):
            def plane(at: Expr) -> Expr:
                return array[(*self.counters[:axis], at, *self.counters[axis + 1:])]
            first, last = (n - 2, as_expr(1)) if periodic else (as_expr(1), n - 2)
            others = [r for index, r in enumerate(self.ranges()) if index != axis]
            statements += self.b.nest(others, Assign(plane(as_expr(0)), plane(first)),
                                      Assign(plane(n - 1), plane(last)))
        return statements

    def over_time(self, *body: Statement) -> list[Statement]:
        noise = [Keep(STEP)] if self.b.maybe(0.03) else []
        return [Loop(STEP, as_expr(0), self.steps, [*body, *noise])]


def jacobi_step(grid: Grid, a: Array, *also: Statement, following: Array) -> list[Statement]:
    """Computes `following` from `a`, and then makes it the new `a`."""
    at = grid.counters
    sweep = grid.sweep(Assign(following[at], grid.average(a)), *also)
    kind = grid.b.pick(["copy", "copy", "sweep"] + ([] if grid.b.is_fortran else ["swap", "swap"]))
    if kind == "swap":
        return [*sweep, Rotate([a, following])]
    return sweep + grid.sweep(
        Assign(a[at], following[at] if kind == "copy" else grid.average(following)))


def jacobi(b: Builder) -> list[Statement]:
    grid = Grid(b)
    at = grid.counters
    if b.maybe(0.15):
        both = b.array(2, *grid.extents)
        now, then = STEP.apply("%", 2), (STEP + 1).apply("%", 2)
        return grid.over_time(*grid.sweep(Assign(both[(then, *at)], grid.average(both, now))))
    a = grid.array()
    edges = grid.copy_edge(a, periodic=False) if b.maybe(0.2) else []
    return grid.over_time(*jacobi_step(grid, a, following=b.twin(a)), *edges)


def in_place(b: Builder) -> list[Statement]:
    grid = Grid(b)
    a, at = grid.array(), grid.counters
    value = grid.average(a)
    update = Assign(a[at], a[at] + (value - a[at]) * b.constant() if b.maybe(0.3) else value)
    if b.maybe(0.15):
        colour = sum(at[1:], at[0]).apply("%", 2)
        return grid.over_time(*grid.sweep(If(colour.apply("==", 0), [update])),
                              *grid.sweep(If(colour.apply("==", 1), [update])))
    return grid.over_time(*grid.sweep(update))


def fields(b: Builder) -> list[Statement]:
    """Several arrays that update one another, or three that rotate."""
    grid = Grid(b)
    at, first = grid.counters, grid.array()
    arrays = [first, b.twin(first), b.twin(first)]
    if not b.is_fortran and b.maybe(0.3):
        old, now, new = arrays
        value = grid.average(now) + (now[at] - old[at]) * b.constant()
        return grid.over_time(*grid.sweep(Assign(new[at], value)), Rotate(arrays))
    body: list[Statement] = []
    for _ in range(b.pick([2, 3, 4])):
        target, source = b.shuffled(arrays)[:2]
        if b.maybe(0.25):  # a line solve, in either direction
            axis, by = b.chance.randrange(len(at)), b.pick([-1, 1])
            before = target[(*at[:axis], at[axis] + by, *at[axis + 1:])]
            sweep: Statement = Assign(target[at], source[at] - before * b.constant())
            for counter, low, high in reversed(grid.ranges()):
                sweep = b.loop(counter, low, high, sweep, downward=counter == at[axis] and by > 0)
            body.append(sweep)
        else:
            body += grid.sweep(Assign(target[at], target[at] - grid.average(source) * b.constant()))
    return grid.over_time(*body)


def periodic(b: Builder) -> list[Statement]:
    grid = Grid(b)
    grid.radius, grid.wrap = 1, b.pick(["", "", "%", "select", "clamp"])
    a = grid.array()
    ghosts = [] if grid.wrap else grid.copy_edge(a, periodic=True)
    return grid.over_time(*ghosts, *jacobi_step(grid, a, following=b.twin(a)))


def window_terms(grid: Grid, a: Array, total: Expr) -> list[Statement]:
    """A loop over each axis of the window, or one over a table of offsets."""
    b, (rows, columns) = grid.b, grid.extents
    if b.maybe(0.3):
        down, across = tables = [b.array(6, type=I32, layout="table") for _ in range(2)]
        for table in tables:
            table.contents = tuple(b.pick([-1, 0, 1]) for _ in range(6))
        cell = a[(I + rows + down[P].cast(INDEX)).apply("%", rows),
                 (J + columns + across[P].cast(INDEX)).apply("%", columns)]
        return b.nest([(P, 0, 6)], Assign(total, total + cell.cast(total.type)))
    radius, border = b.pick([1, 1, 1, 2]), b.pick(["wrap", "clamp", "skip"])
    places = [(I + P - radius, rows), (J + Q - radius, columns)]
    at = tuple((x + n * 2).apply("%", n) if border == "wrap"
               else x.apply("max", 0).apply("min", n - 1) if border == "clamp" else x
               for x, n in places)
    term: Statement = Assign(total, total + a[at].cast(total.type))
    if b.maybe(0.25):
        term = If(b.data_condition(a[at]), [Assign(total, total + 1)])
    if b.maybe(0.3):
        term = If(P.apply("!=", radius).apply("||", Q.apply("!=", radius)), [term])
    for x, n in places if border == "skip" else []:
        term = If(x.apply(">=", 0).apply("&&", x.apply("<", n)), [term])
    return b.nest([(P, 0, 2 * radius + 1), (Q, 0, 2 * radius + 1)], term)


def windows(b: Builder) -> list[Statement]:
    """Sums or counts over a small window that crosses the edges, as in the game of life."""
    grid = Grid(b)
    if b.maybe(0.4):
        b.type = I32 if b.is_fortran else b.pick([U8, U8, I32])
    grid.counters, grid.extents, grid.wrap = (I, J), [b.size(300), b.size(300)], "window"
    a = grid.array()
    following = b.twin(a)
    start = b.define(as_expr(0, b.type if b.type.is_float else I32))
    total = start.target
    survives = total.apply("==", 2).apply("&&", a[I, J].apply("!=", 0))
    rule = select(total.apply("==", 3).apply("||", survives), as_expr(1, b.type), 0)
    result = total * 0.1 if b.type.is_float else b.pick([rule, rule, total.apply("/", 9)])
    sweep = grid.sweep(start, *window_terms(grid, a, total),
                       Assign(following[I, J], result.cast(b.type)))
    return sweep if b.maybe() else grid.over_time(
        *sweep, *grid.sweep(Assign(a[I, J], following[I, J])))


def converging(b: Builder) -> list[Statement]:
    """Leaves once the change is small. Tolerances vary from call to call, and so does the step."""
    b.use_floats()
    grid = Grid(b)
    a, at, tolerance = grid.array(), grid.counters, b.real(0.01, 1)
    start = b.define(as_expr(0, b.type))
    change, following, taken = start.target, b.twin(a), b.scalar()
    new = b.define(grid.average(a)) if b.maybe(0.25) else None
    delta = (new.target if new else following[at]) - a[at]
    distance = delta.apply("abs")
    measures: list[Statement] = [If(distance.apply(">", change), [Assign(change, distance)]),
                                 Assign(change, change.apply("max", distance)),
                                 Assign(change, change + delta * delta)]
    measure = b.pick(measures)
    if new:
        body = grid.sweep(new, measure, Assign(a[at], new.target))
    elif b.maybe():
        body = jacobi_step(grid, a, measure, following=following)
    elif b.maybe():
        body = (grid.sweep(Assign(following[at], grid.average(a))) + grid.sweep(measure)
                + grid.sweep(Assign(a[at], following[at])))
    else:
        body = (grid.sweep(Assign(following[at], grid.average(a)))
                + grid.sweep(measure, Assign(a[at], following[at])))
    if isinstance(measure, Assign) and measure.value.op == "+":
        change = change.apply("sqrt") if b.maybe() else change
        tolerance = tolerance * grid.extents[0].cast(b.type)
    count = [Assign(taken, taken + 1)] if b.maybe() else []
    return grid.over_time(start, *body, *count, If(change.apply("<", tolerance), [Break()]))
