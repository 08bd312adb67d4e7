"""Kernels in Fortran, where the order of subscripts is reversed."""
import random
import textwrap

from ..model import (INDEX, VISITED_TYPES, Allocate, Array, Assign, Break, Copy, Expr, Free, If,
                     Keep, Kernel, Loop, Move, Needs, Statement, Type, Visit, statements_in)
from .text import counters_of, indented

OPERATORS = {"!=": "/=", "&&": ".and.", "||": ".or."}
FUNCTIONS = {"%": "mod", "&": "iand", "^": "ieor", ">>": "shifta", "abs": "abs", "sqrt": "sqrt",
             "exp": "exp", "min": "min", "max": "max"}


class FortranSpelling:
    PRELUDE = "\n".join([
        "module common", "  use iso_c_binding",
        *(f"  type record_{short}\n    {name} :: x, y, z\n  end type" for short, name in
          [("f32", "real(4)"), ("f64", "real(8)"), ("i32", "integer(4)"), ("i64", "integer(8)")]),
        "  interface", "    subroutine keep(value) bind(c)", "      import",
        "      real(c_double), value :: value", "    end subroutine",
        *(f"    subroutine visit_{type}(cell) bind(c)\n"
          f"      {'real' if type.is_float else 'integer'}({type.bits // 8}) :: cell\n"
          "    end subroutine" for type in VISITED_TYPES),
        "    integer(c_long) function opaque(value) bind(c)", "      import",
        "      integer(c_long), value :: value", "    end function", "  end interface",
        "end module", ""])

    def __init__(self, kernel: Kernel):
        self.kernel = kernel
        self.chance = random.Random(f"spelling {kernel.seed}")
        self.first = self.chance.choice([0, 1])  # the lower bound of every dimension
        self.sections: dict[Expr, Loop] = {}  # counters that array syntax stands for
        self.wholes: dict[Expr, str] = {}  # references that stand for whole arrays

    def kind(self, type: Type) -> int:
        return type.bits // 8 or (4 if self.kernel.style.counter_type == "int" else 8)

    def type(self, type: Type) -> str:
        return f"{'real' if type.is_float else 'integer'}({self.kind(type)})"

    def element(self, array: Array) -> str:
        return f"type(record_{array.type})" if array.is_record else self.type(array.type)

    def subscript(self, value: Expr) -> str:
        for counter, loop in self.sections.items():
            if (shift := value.offset_from(counter)) is not None:
                shift += self.first
                return f"{self.expr(loop.low + shift)}:{self.expr(loop.high + (shift - 1))}"
        return self.expr(value + self.first)

    def expr(self, value: Expr) -> str:
        op, operands = value.op, [self.expr(operand) for operand in value.operands]
        if op == "const":
            number = float(value.value) if value.type.is_float else int(value.value)
            text = f"{number}_{self.kind(value.type)}".removesuffix("_4")
            return f"({text})" if number < 0 else text
        if op == "var":
            return value.name
        if value in self.wholes:
            return self.wholes[value]
        if value.array:
            cell = f"{value.array.name}({', '.join(map(self.subscript, value.operands[::-1]))})"
            return f"{cell}%{value.name}" if value.name else cell
        if op == "cast":
            function = "real" if value.type.is_float else "int"
            return f"{function}({operands[0]}, {self.kind(value.type)})"
        if op == "bounded":
            return operands[1]
        if op == "barrier":
            return f"({operands[0]})"
        if op == "opaque":
            return f"int(opaque(int({operands[0]}, c_long)), {self.kind(value.type)})"
        if op == "neg":
            return f"(-{operands[0]})"
        if op == "select":
            condition, if_true, if_false = operands
            divides = [n for n in value.operands[1].nodes() if n.op == "/" and not n.type.is_float]
            # MERGE may evaluate both values, so it cannot protect a division.
            return if_false if divides else f"merge({if_true}, {if_false}, {condition})"
        if op in ("min", "max") and value.type.is_float and value.operands[1].op != "abs":
            # Fortran leaves open which zero, and whether a NaN, comes out of MIN and MAX.
            a, b = operands
            return f"merge({a}, {b}, {a} {'<' if op == 'min' else '>'} {b})"
        if op in FUNCTIONS:
            return f"{FUNCTIONS[op]}({', '.join(operands)})"
        return f"({operands[0]} {OPERATORS.get(op, op)} {operands[1]})"

    def block(self, body: list[Statement]) -> list[str]:
        return indented(line for statement in body for line in self.statement(statement))

    def statement(self, s: Statement) -> list[str]:
        match s:
            case Assign(target, value) if (value.op in ("+", "-")
                                           and self.kernel.style.arithmetic != "strict"):
                # Without its parentheses, a sum may be reordered.
                return [f"{self.expr(target)} = {self.expr(value)[1:-1]}"]
            case Assign(target, value):
                return [f"{self.expr(target)} = {self.expr(value)}"]
            case If(condition, body, otherwise):
                rest = ["else", *self.block(otherwise)] if otherwise else []
                return [f"if ({self.expr(condition)}) then", *self.block(body), *rest, "end if"]
            case Break():
                return ["exit"]
            case Keep(value):
                return [f"call keep(real({self.expr(value)}, 8))"]
            case Visit(cell):
                return [f"call visit_{cell.type}({self.expr(cell)})"]
            case Needs():
                return []
            case Allocate(array):
                return [f"allocate({array.name}({self.shape(array)}))"]
            case Free(array):
                return [f"deallocate({array.name})"]
            case Move(to, source):
                return [f"call move_alloc({source.name}, {to.name})"]
            case Copy(to, source):
                return [f"{to.name} = {source.name}"]
        assert isinstance(s, Loop)
        if s.collapsed:
            return self.collapsed(s)
        return self.shifted(s) or (not s.block and self.array_syntax(s)) or self.loop(s)

    def collapsed(self, loop: Loop) -> list[str]:
        chunks = self.chance.choice(["", " schedule(static, 37)"])
        lines = [f"!$omp do collapse({loop.collapsed}){chunks}"]
        body: list[Statement] = [loop]
        for _ in range(loop.collapsed):
            assert isinstance(level := body[0], Loop)
            lines.append(f"do {level.counter.name} = {self.expr(level.low)}, "
                         f"{self.expr(level.high - 1)}")
            body = level.body
        return [*lines, *self.block(body), *["end do"] * loop.collapsed]

    def shifted(self, loop: Loop) -> list[str]:
        """A sweep over whole arrays whose subscripts wrap, by CSHIFT. Its meaning may differ."""
        loops, body = [loop], loop.body
        while len(body) == 1 and isinstance(inner := body[0], Loop):
            loops, body = [*loops, inner], inner.body
        if len(body) != 1 or not isinstance(only := body[0], Assign) or not only.target.array:
            return []
        extents = tuple(each.high for each in loops)
        shifts = {(each.counter + by + each.high if by < 0 else each.counter + by)
                  .apply("%", each.high): by for each in loops for by in (-1, 1)}
        shifts |= {each.counter: 0 for each in loops}

        def conforms(value: Expr) -> bool:
            if not value.array:
                return value.type != INDEX and all(map(conforms, value.operands))
            return value.array.extents == extents and not value.name and all(
                s in shifts and s.mentions(each.counter) for s, each in zip(value.operands, loops))

        references = only.value.references
        if (not conforms(only.target) or not conforms(only.value)
                or any(each.block or not each.low.is_constant(0) for each in loops)
                or any(shifts[s] for s in only.target.operands)
                or not any(shifts[s] for ref in references for s in ref.operands)):
            return []
        for ref in [only.target, *references]:
            assert ref.array
            self.wholes[ref] = ref.array.name
            for dimension, s in enumerate(ref.operands[::-1], 1):
                if shifts[s]:
                    self.wholes[ref] = f"cshift({self.wholes[ref]}, {shifts[s]}, {dimension})"
        lines, self.wholes = self.statement(only), {}
        return lines

    def array_syntax(self, loop: Loop) -> list[str]:
        """An array assignment, where a perfect nest has that shape. Its meaning may differ."""
        loops, body = [loop], loop.body
        while len(body) == 1 and isinstance(inner := body[0], Loop):
            loops, body = [*loops, inner], inner.body
        if len(body) != 1 or not isinstance(only := body[0], Assign) or self.chance.random() < 0.4:
            return []
        counters = [each.counter for each in loops]

        def varies(value: Expr) -> bool:
            return any(map(value.mentions, counters))

        def conforms(value: Expr) -> bool:
            if not value.array:
                return value not in counters and all(map(conforms, value.operands))
            moving = list(filter(varies, value.operands))
            return not moving or len(moving) == len(counters) and all(
                s.offset_from(counter) is not None for s, counter in zip(moving, counters))

        if not (conforms(only.target) and conforms(only.value)) or any(
                each.step != 1 or each.block or each.collapsed or varies(each.low)
                or varies(each.high) for each in loops):
            return []
        if not varies(only.target):
            if only.value.op != "max" or only.value.operands[0] != only.target:
                return []
            self.sections = {each.counter: each for each in loops}
            term, self.sections = self.expr(only.value.operands[1]), {}
            return [f"{self.expr(only.target)} = maxval({term})"] * varies(only.value.operands[1])
        target = only.target.array
        if self.chance.random() < 0.3 and all(n.array is not target for n in only.value.nodes()):
            ranges = ", ".join(f"{each.counter.name} = {self.expr(each.low)}:"
                               f"{self.expr(each.high - 1)}" for each in loops)
            return [f"do concurrent ({ranges})", *self.block(body), "end do"]
        self.sections = {each.counter: each for each in loops}
        lines, self.sections = self.statement(only), {}
        return lines

    def loop(self, loop: Loop) -> list[str]:
        if loop.is_endless:
            i = loop.counter.name
            return [f"{i} = {self.expr(loop.low)}", "do", *self.block(loop.body),
                    f"  {i} = {i} + 1", "end do"]
        bounds = [self.expr(loop.low), self.expr(loop.high - 1)]
        if loop.downward:
            bounds = [*bounds[::-1], str(-loop.step)]
        elif loop.step != 1:
            bounds.append(str(loop.step))
        elif loop.block:
            bounds.append(self.expr(loop.block))
        return [f"do {loop.counter.name} = {', '.join(bounds)}", *self.block(loop.body), "end do"]

    def shape(self, array: Array) -> str:
        return ", ".join(
            f"{self.first}:" + ("" if array.layout == "view" else self.expr(n + (self.first - 1)))
            for n in array.extents[::-1])

    def declaration(self, array: Array) -> str:
        shape = self.shape(array)
        if array.storage:
            colons = ", ".join(":" * len(array.extents))
            return f"{self.element(array)}, allocatable :: {array.name}({colons})"
        if not array.contents:
            return f"{self.element(array)} :: {array.name}({shape})"
        contents = f"[{self.element(array)} :: {', '.join(map(str, array.contents))}]"
        extents = ", ".join(map(self.expr, array.extents))
        return (f"{self.element(array)}, parameter :: {array.name}({shape}) = "
                f"reshape({contents}, [{extents}])")

    def subroutine(self, name: str, phase: list[Statement], parameters: str) -> list[str]:
        kernel = self.kernel
        declared = [s.target for s in statements_in(phase) if isinstance(s, Assign) and s.declares]
        variables = [*kernel.integers, *kernel.reals, *kernel.scalars, *counters_of(phase),
                     *dict.fromkeys(declared)]
        start = [f"{self.type(v.type)} :: {v.name}" for v in variables]
        start += [self.declaration(array) for array in kernel.arrays if array.layout != "static"]
        start += [f"{scalar.name} = 1" for scalar in kernel.scalars]
        if kernel.style.counters == "function":
            start += [f"{counter.name} = 77" for counter in counters_of(phase)]
        return [f"subroutine {name}({parameters})", *indented(start),
                *self.block([*phase, *map(Keep, kernel.scalars)]), "end subroutine"]

    def entry(self, calls: list[str]) -> list[str]:
        kernel = self.kernel
        body = [f"use kernel_{kernel.seed}", "integer(c_long) :: integers(*)",
                "real(c_double) :: reals(*)", "type(c_ptr) :: operands(*)"]
        body += [f"{self.type(v.type)} :: {v.name}" for v in [*kernel.integers, *kernel.reals]]
        body += [f"{self.element(a)}, pointer :: {a.name}({', '.join(':' * len(a.extents))})"
                 for a in kernel.operands]
        body += [f"{v.name} = integers({k})" for k, v in enumerate(kernel.integers, 1)]
        body += [f"{v.name} = reals({k})" for k, v in enumerate(kernel.reals, 1)]
        for k, array in enumerate(kernel.operands, 1):
            extents = ", ".join(map(self.expr, array.extents[::-1]))
            body.append(f"call c_f_pointer(operands({k}), {array.name}, "
                        f"[{self.type(INDEX)} :: {extents}])")
        return [f"subroutine entry_{kernel.seed}(integers, reals, operands) bind(c)",
                *indented(body + calls), "end subroutine"]

    def actual(self, array: Array) -> str:
        """Now and then an assumed-shape array is passed backwards, so that no stride is 1."""
        if array.layout != "view" or self.chance.random() < 0.9:
            return array.name
        return f"{array.name}({', '.join(self.expr(n) + ':1:-1' for n in array.extents[::-1])})"

    def lines(self) -> list[str]:
        kernel = self.kernel
        scalars = [v.name for v in [*kernel.integers, *kernel.reals]]
        parameters = ", ".join(scalars + [array.name for array in kernel.operands])
        arguments = ", ".join(scalars + [self.actual(array) for array in kernel.operands])
        names = [f"kernel_{kernel.seed}_{number}" for number in range(len(kernel.phases))]
        lines = [f"module kernel_{kernel.seed} ! {' '.join([kernel.family, *kernel.surroundings])}",
                 "use common", "implicit none"]
        for array in kernel.arrays:
            if array.layout == "static":
                lines += [self.declaration(array), f"private {array.name}"]
        lines.append("contains")
        for name, phase in zip(names, kernel.phases):
            lines += self.subroutine(name, phase, parameters)
        lines += ["end module", *self.entry([f"call {name}({arguments})" for name in names])]
        return [" &\n".join(textwrap.wrap(line, 120, break_on_hyphens=False)) for line in lines]
