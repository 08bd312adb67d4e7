"""The random choices that all families of kernels share."""
import random
from collections.abc import Sequence
from typing import TypeVar

from .model import (COMPARISONS, F32, F64, I8, I16, I32, I64, U8, U16, U32, U64, Array, Assign,
                    Expr, If, Kernel, Loop, Statement, Style, Type, Value, as_expr, select,
                    variable)

T = TypeVar("T")
Range = tuple[Expr, Value, Value]  # counter, low, high
I, J, K, L, P, Q, STEP = map(variable, ["i", "j", "k", "l", "p", "q", "t"])

LAYOUTS = {
    "c": ["flat"] * 4 + ["shaped"] * 4 + ["pitched"] * 2 + ["rows"],
    "cc": ["view"] * 4 + ["vector"] * 2 + ["flat", "pitched", "rows"],
    "f90": ["shaped", "view"],
}


def random_style(chance: random.Random, language: str, arithmetic: str) -> Style:
    counter_types = {
        "c": ["int"] * 12 + ["long", "size_t"] * 3 + ["unsigned"] * 2 + ["short", "unsigned char"],
        "cc": ["int", "size_t", "size_t", "long"],
        "f90": ["int", "int", "long"],
    }
    is_c = language == "c"
    return Style(
        language, chance.choice(counter_types[language]),
        home=chance.choice(["arguments"] * 8 + ["structure", "globals"]) if is_c else "arguments",
        counters=chance.choice(["loop"] * 20 + ["function"] * 6 + ["globals"]) if is_c else "loop",
        restrict=is_c and chance.random() < 0.15, fixed_sizes=chance.random() < 0.12,
        plain_loops=chance.random() < 0.65, arithmetic=arithmetic)


class Builder:
    def __init__(self, seed: int, family: str, language: str, arithmetic: str):
        self.chance = random.Random(f"kernel {seed}")
        self.kernel = Kernel(seed, family, random_style(self.chance, language, arithmetic))
        self.is_fortran = language == "f90"
        self.types = [F64] * 5 + [F32] * 4 + [I32, I32, I64]
        self.types += [] if self.is_fortran else [I8, I16, U8, U16, U32, U32, U64]
        # Sums of small whole numbers in double precision are the same in any order.
        self.is_exact = arithmetic == "reassociated"
        self.type = F64 if self.is_exact else self.pick(self.types)
        if arithmetic == "contracted":
            self.use_floats()
        self.layout = self.pick(LAYOUTS[language])
        self.temporaries = 0

    def pick(self, choices: Sequence[T]) -> T:
        return self.chance.choice(choices)

    def maybe(self, probability: float = 0.5) -> bool:
        return self.chance.random() < probability

    def shuffled(self, items: Sequence[T]) -> list[T]:
        return self.chance.sample(items, len(items))

    def use_floats(self) -> None:
        self.type = self.pick([F64, F64, F32])

    def size(self, most: int = 2100) -> Expr:
        if self.kernel.style.counter_type == "unsigned char":
            most = min(most, 100)
        if self.kernel.style.fixed_sizes or most < 10 and self.maybe(0.4):
            return as_expr(min(most, self.pick([4, 5, 8, 13, 16, 24, 33, 50])))
        size = variable(f"n{len(self.kernel.sizes)}")
        self.kernel.sizes[size] = most
        return size

    def real(self, low: float = 0.2, high: float = 1.5) -> Expr:
        """A scalar input."""
        real = variable(f"alpha{len(self.kernel.reals)}", self.type)
        self.kernel.reals[real] = (low, high) if self.type.is_float else (1, 5)
        return real

    def scalar(self, type: Type | None = None) -> Expr:
        """A variable whose last value is observed."""
        self.kernel.scalars.append(variable(f"s{len(self.kernel.scalars)}", type or self.type))
        return self.kernel.scalars[-1]

    def define(self, value: Expr) -> Assign:
        """Gives `value` to a new variable of the enclosing block, or sometimes of the function."""
        if self.maybe(0.2):
            return Assign(self.scalar(value.type), value)
        self.temporaries += 1
        return Assign(variable(f"v{self.temporaries}", value.type), value, declares=True)

    def array(self, *extents: Value, type: Type | None = None, layout: str = "") -> Array:
        style, name = self.kernel.style, f"a{len(self.kernel.arrays)}"
        layout = layout or (self.pick(LAYOUTS[style.language]) if self.maybe(0.15) else self.layout)
        if (layout == "rows" and len(extents) not in (2, 3)
                or layout == "shaped" and style.home != "arguments"
                or layout == "pitched" and len(extents) == 1 and self.maybe(0.7)):
            layout = "flat"
        array = Array(name, type or self.type, tuple(map(as_expr, extents)), layout, self.chance)
        if layout == "pitched":
            array.pitch = variable(f"ld{name}")
        if layout in ("flat", "shaped", "static") and self.maybe(0.06):
            array.members = self.pick([("x",), ("y",), ("x", "z"), ("x", "y", "z")])
        self.kernel.arrays.append(array)
        return array

    def twin(self, array: Array) -> Array:
        """An array that can take the place of `array`."""
        twin = self.array(*array.extents, type=array.type, layout=array.layout)
        twin.layout, twin.pitch, twin.members = array.layout, array.pitch, array.members
        return twin

    def subscripts(self, count: Value, limit: Expr) -> Array:
        """An array of subscripts below `limit`."""
        array = self.array(count, type=self.pick([I32, I32, I64]))
        array.limit, array.members = limit, ("",)
        return array

    def table(self, *extents: int) -> Array:
        array = self.array(*extents, layout="table")
        count = extents[0] * (extents[1] if len(extents) > 1 else 1)
        lowest = 0 if self.type.kind == "u" else -4
        array.contents = tuple(self.chance.randint(lowest, 15) for _ in range(count))
        return array

    def cell(self, *axes: tuple[Value, Value], type: Type | None = None) -> Expr:
        """An element of a new array, given as (subscript, extent) pairs; at times transposed."""
        ordered = self.shuffled(axes) if self.maybe(0.3) else axes
        array = self.array(*(extent for _, extent in ordered), type=type)
        return array[tuple(subscript for subscript, _ in ordered)]

    def input_type(self) -> Type:
        """The kernel's type, or one that widens to it."""
        narrower = [type for type in self.types if type.bits < self.type.bits
                    and (self.type.is_float or not type.is_float)]
        return self.pick(narrower) if narrower and self.maybe(0.25) else self.type

    def loop(self, counter: Expr, low: Value, high: Value, *body: Statement,
             downward: bool = False) -> Loop:
        step = self.pick([2, 2, 3]) if self.maybe(0.04) else 1
        return Loop(counter, as_expr(low), as_expr(high), list(body), step,
                    downward != self.maybe(0.05))

    def nest(self, ranges: Sequence[Range], *body: Statement) -> list[Statement]:
        for counter, low, high in reversed(ranges):
            body = (self.loop(counter, low, high, *body),)
        return list(body)

    def constant(self) -> Expr:
        values = [0.5, 0.25, 0.1, 0.3, 1.5, 2, -0.75] if self.type.is_float else [1, 2, 3, 5, 7]
        if self.is_exact:
            values = [2, 3, -1]
        return as_expr(self.pick(values), self.type)

    def threshold(self) -> Expr:
        # A threshold may take the place of a term in a sum.
        fractions = [0, 0.25 if self.is_exact else 0.3, 0.5]
        return as_expr(self.pick(fractions if self.type.is_float else [1, 2, 6]), self.type)

    def data_condition(self, value: Expr) -> Expr:
        return value.apply(self.pick(COMPARISONS), self.threshold())

    def counter_condition(self, counters: Sequence[Expr]) -> Expr:
        counter = self.pick(counters)
        others = [other for other in (*counters, *self.kernel.sizes) if other != counter]
        bound = self.pick([*others, as_expr(2)]) + self.pick([0, 0, 0, 1, -1, 3])
        condition = counter.apply(self.pick(COMPARISONS), bound)
        if self.maybe(0.15):
            return counter.apply("%", self.pick([2, 3])).apply("==", self.pick([0, 1]))
        if self.maybe(0.25):
            return condition.apply(self.pick(["&&", "||"]), self.counter_condition(counters))
        return condition

    def unary(self, value: Expr) -> Expr:
        """An element-wise function of `value`."""
        if value.op == "const":  # gfortran rejects a constant 1 / 0 or sqrt(-1)
            return value + self.constant()
        choices = [value * self.constant(), value + self.constant(), value.apply("neg"),
                   value.apply("max", self.threshold()), value.apply("min", self.constant()),
                   value.apply("/", self.constant()), value * value,
                   select(self.data_condition(value), value, value * self.constant())]
        if self.is_exact:  # without the quotient and the square
            return self.pick([*choices[:5], *choices[7:]])
        if self.type.kind != "u":
            choices.append(value.apply("abs"))
        if self.type.is_float:
            choices += [value.apply("sqrt"), value.apply("abs").apply("sqrt"), value.apply("exp"),
                        select(value.apply(">", 0), value.apply("sqrt"), 0),
                        select(value.apply("!=", 0), self.constant().apply("/", value), 0),
                        value.cast(F32 if self.type == F64 else F64).cast(self.type)]
        else:
            choices += [value.apply(">>", self.pick([1, 3])), value.apply("&", 15),
                        value.apply("%", self.pick([3, 8])), value.apply("max", 0).apply("min", 99),
                        select(value.apply("!=", 0), as_expr(100, self.type).apply("/", value), 0)]
        return self.pick(choices)

    def combine(self, values: Sequence[Expr]) -> Expr:
        """An expression that uses all of `values`."""
        if len(values) == 1:
            value = values[0].cast(self.type)
            return self.unary(value) if self.maybe(0.15) else value
        split = self.chance.randrange(1, len(values))
        left, right = self.combine(values[:split]), self.combine(values[split:])
        rare = ["min", "max"] + ([] if self.is_exact else ["/" if self.type.is_float else "^"])
        return left.apply(self.pick(["+"] * 6 + ["-"] * 3 + ["*"] * 3 + rare), right)

    def term(self, *factors: Expr) -> Expr:
        """What a sum adds up: mostly the product of `factors`."""
        if self.maybe(0.25):
            return self.combine(factors)
        product = factors[0].cast(self.type)
        if self.maybe(0.15):
            product = self.real() * product
        for factor in factors[1:]:
            product = product * factor.cast(self.type)
        return product

    def update(self, target: Expr, term: Expr) -> Statement:
        """One step of a reduction."""
        kind = self.pick(["+"] * 10 + ["-", "-", "min", "max", "if less", "if data", "horner"])
        if kind == "if less":
            return If(term.apply("<", target), [Assign(target, term)])
        if kind == "if data":
            return If(self.data_condition(term), [Assign(target, target + term)])
        if kind == "horner":
            return Assign(target, target * (-1 if self.is_exact else self.constant()) + term)
        return Assign(target, target.apply(kind, term))

    def reduction(self, outer: Sequence[Range], inner: Sequence[Range], target: Expr, term: Expr,
                  *, rectangular: bool = True, condition: Expr | None = None) -> list[Statement]:
        """Reduces `term` over `inner` into `target`, in one of the ways that people write it."""
        def steps(ranges: Sequence[Range], into: Expr) -> list[Statement]:
            step = self.update(into, term)
            return self.nest(ranges, If(condition, [step]) if condition else step)

        zero = as_expr(0, self.type)
        start = self.pick([zero, zero, target, target * self.constant(), self.constant()])
        ranges = self.shuffled([*outer, *inner]) if rectangular else [*outer, *inner]
        form = self.pick(["perfect", "perfect", "scalar", "scalar", "in place", "apart"])
        if form == "perfect":
            return steps(ranges, target)
        if form == "scalar":
            total = self.define(start)
            result = self.pick([total.target, total.target, self.unary(total.target),
                                total.target * self.constant() + target])
            return self.nest(outer, total, *steps(inner, total.target), Assign(target, result))
        after = [Assign(target, self.unary(target))] if self.maybe(0.4) else []
        if form == "in place":
            return self.nest(outer, Assign(target, start), *steps(inner, target), *after)
        return (self.nest(outer, Assign(target, start)) + steps(ranges, target)
                + (self.nest(outer, *after) if after else []))
