"""Kernels in C."""
import random
from dataclasses import replace

from ..model import (COMPARISONS, F32, INDEX, MOST_OWNED_CELLS, VISITED_TYPES, Allocate, Array,
                     Assign, Break, Copy, Expr, Fence, Free, If, Keep, Kernel, Loop, Move, Needs,
                     Rotate, Statement, Type, Visit, as_expr)
from .text import counters_of, indented

TYPES = {"f32": "float", "f64": "double", "i8": "signed char", "i16": "short", "i32": "int",
         "i64": "long long", "u8": "unsigned char", "u16": "unsigned short", "u32": "unsigned",
         "u64": "unsigned long long"}
# Parentheses are left out only where these say that they can be.
PRECEDENCE = {"*": 3, "/": 3, "%": 3, "+": 2, "-": 2}
TIGHTEST = 4
ONE = as_expr(1)


def is_case(condition: Expr) -> bool:
    return (condition.op == "==" and condition.operands[0].name.startswith("n")
            and condition.operands[1].op == "const")


class CSpelling:
    PRELUDE = "\n".join([
        "#include <math.h>", "#include <stdlib.h>", "#include <string.h>",
        *(f"typedef {name} {short}; typedef struct {{ {short} x, y, z; }} record_{short};"
          for short, name in TYPES.items()),
        *(f"typedef struct {{ {short} *begin, *end; }} span_{short};" for short in TYPES),
        "#if __GNUC__ < 12",
        "#define __builtin_assoc_barrier(x) ({ volatile __typeof__(x) held = (x); held; })",
        "#endif", "#ifdef __cplusplus", 'extern "C" {', "#endif",
        "void keep(double value);", "long opaque(long value);",
        *(f"void visit_{type}({type} *cell);" for type in VISITED_TYPES),
        "#ifdef __cplusplus", "}", "#endif", ""])
    LINKAGE = ""

    def __init__(self, kernel: Kernel):
        self.kernel, self.style = kernel, kernel.style
        self.chance = random.Random(f"spelling {kernel.seed}")
        self.prefix = f"kernel_{kernel.seed}_"
        self.names: dict[str, str] = {}  # where a variable is not spelled as its name
        self.cursors: dict[Expr, str] = {}  # references that a pointer follows
        self.parameters: dict[str, str] = {}  # of the kernel's functions: declarations by name
        self.helpers: list[str] = []

    def type(self, type: Type) -> str:
        return self.style.size_type if type == INDEX else str(type)

    def element(self, array: Array) -> str:
        if array.layout == "spans":
            return f"span_{array.type}"
        return f"record_{array.type}" if array.is_record else str(array.type)

    def name(self, name: str) -> str:
        return self.names.get(name, name)

    def signed(self, value: Expr) -> str:
        """An operand that must not wrap where it is negative."""
        if value.type == INDEX and self.style.is_unsigned and any(
                node.op == "-" or node.value < 0 for node in value.nodes()):
            return f"(long)(int)({self.expr(value)})"
        return self.expr(value, TIGHTEST)

    def compared(self, a: Expr, b: Expr) -> tuple[str, str]:
        left, right = self.signed(a), self.signed(b)
        if left.startswith("(long)") or right.startswith("(long)"):
            return f"(long){left}", f"(long){right}"
        return left, right

    def extremum(self, value: Expr) -> str:
        a, b = self.compared(*value.operands)
        return f"({a} {'<' if value.op == 'min' else '>'} {b} ? {a} : {b})"

    def reference(self, ref: Expr) -> str:
        array = ref.array
        assert array
        if array.layout not in ("flat", "pitched"):
            return self.name(array.name) + "".join(f"[{self.expr(s)}]" for s in ref.operands)
        return f"{self.name(array.name)}[{self.expr(array.offset(ref.operands))}]"

    def expr(self, value: Expr, context: int = 0) -> str:
        op, operands = value.op, value.operands
        if op == "const":
            text = (repr(float(value.value)) + "f" * (value.type == F32) if value.type.is_float
                    else str(int(value.value)))
            return f"({text})" if value.value < 0 else text
        if op == "var":
            return self.name(value.name)
        if value.through and value not in self.cursors:
            return self.expr(value.through)
        if op in ("ref", "at"):
            cell = (f"{self.expr(operands[0], TIGHTEST)}[{self.expr(operands[1])}]" if op == "at"
                    else self.cursors.get(value) or self.reference(value))
            return f"{cell}.{value.name}" if value.name else cell
        if op == "bounded":
            return self.expr(operands[1], context)
        if op in ("barrier", "opaque"):
            return f"{'__builtin_assoc_' * (op == 'barrier')}{op}({self.expr(operands[0])})"
        if op == "cast":
            return f"({self.type(value.type)}){self.signed(operands[0])}"
        if op == "neg":
            return f"(-{self.expr(operands[0], TIGHTEST)})"
        if op == "select":
            return "({} ? {} : {})".format(*map(self.expr, operands))
        if op in ("min", "max"):
            # The library leaves open which of two zeros comes out.
            if value.type.is_float and operands[1].op == "abs" and self.chance.random() < 0.6:
                return f"f{op}{'f' * (value.type == F32)}({', '.join(map(self.expr, operands))})"
            return self.extremum(value)
        if op in ("abs", "sqrt", "exp"):
            if value.type.is_float:
                op = ("fabs" if op == "abs" else op) + "f" * (value.type == F32)
            elif value.type.bits == 64 or value.type == INDEX and self.style.size_type != "int":
                op = "llabs"
            return f"{op}({self.signed(operands[0])})"
        if op in COMPARISONS:
            return f" {op} ".join(self.compared(*operands))
        level = PRECEDENCE.get(op, 0)
        text = (f"{self.expr(operands[0], level or TIGHTEST)} {op} "
                f"{self.expr(operands[1], level + 1 if level else TIGHTEST)}")
        return f"({text})" if level < context else text

    def block(self, body: list[Statement]) -> list[str]:
        return indented(line for statement in body for line in self.statement(statement))

    def statement(self, s: Statement) -> list[str]:
        match s:
            case Assign(target, value, declares=True):
                return [f"{self.type(target.type)} {target.name} = {self.expr(value)};"]
            case Assign(target, value) if value.op in PRECEDENCE and value.operands[0] == target:
                return [f"{self.expr(target)} {value.op}= {self.expr(value.operands[1])};"]
            case Assign(target, value):
                return [f"{self.expr(target)} = {self.expr(value)};"]
            case If(condition, _, [If(other)]) if is_case(condition) and is_case(other):
                return self.switch(s)
            case If(condition, body, otherwise):
                rest = ["} else {", *self.block(otherwise)] if otherwise else []
                return [f"if ({self.expr(condition)}) {{", *self.block(body), *rest, "}"]
            case Break():
                return ["break;"]
            case Keep(value):
                return [f"keep({self.expr(value)});"]
            case Rotate(arrays):
                return self.rotation([self.name(array.name) for array in arrays])
            case Visit(cell):
                return [f"visit_{cell.type}(&{self.expr(cell)});"]
            case Fence(shown):
                address = f'"r"(&{self.expr(shown)}) ' if shown else ""
                return [f'__asm__ volatile("" : : {address}: "memory");']
            case Needs():
                return []
            case Allocate(array):
                return [f"{array.name} = {self.allocation(array)};"]
            case Free(array):
                return [self.release(array)]
            case Move(to, source):
                return [self.release(to), f"{to.name} = {source.name};"]
            case Copy(to, source):
                return [f"memcpy({self.name(to.name)}, {self.name(source.name)}, "
                        f"{self.bytes(to)});"]
        assert isinstance(s, Loop)
        if s.helper is not None:
            return self.call_helper(s, s.helper)
        if s.is_decoded:
            return self.decoded(s)
        return self.directed(s) if s.collapsed or s.block else self.loop(s)

    def switch(self, chain: If) -> list[str]:
        kind = chain.condition.operands[0]
        body: list[Statement] = [chain]
        lines = [f"switch ({self.expr(kind)}) {{"]
        while (len(body) == 1 and isinstance(test := body[0], If) and is_case(test.condition)
               and test.condition.operands[0] == kind):
            lines += [f"case {self.expr(test.condition.operands[1])}:", *self.block(test.body),
                      "  break;"]
            body = test.otherwise
        return [*lines, "default:", *self.block(body), "}"]

    def decoded(self, outer: Loop) -> list[str]:
        assert isinstance(inner := outer.body[0], Loop)
        index, at = self.style.counter_type, f"{outer.counter.name}_and_{inner.counter.name}"
        rows, width = (self.expr(each.high - each.low, TIGHTEST) for each in (outer, inner))
        counters = [f"  {index} {each.counter.name} = {self.expr(each.low, 2)} + {at} {op} {width};"
                    for each, op in ((outer, "/"), (inner, "%"))]
        is_full = " && ".join(self.expr(each.low.apply("<", each.high)) for each in (outer, inner))
        return [f"if ({is_full}) for ({index} {at} = 0; {at} < {rows} * {width}; {at}++) {{",
                *counters, *self.block(inner.body), "}"]

    def numbered_blocks(self, loop: Loop, size: Expr) -> list[str]:
        index, i, block = self.style.counter_type, loop.counter.name, self.expr(size, TIGHTEST)
        count = f"({self.expr(loop.high - loop.low, 2)} + {block} - 1) / {block}"
        return [f"if ({self.expr(loop.low.apply('<', loop.high))})",
                f"for ({index} {i}_number = 0; {i}_number < {count}; {i}_number++) {{",
                f"  {index} {i} = {self.expr(loop.low, 2)} + {i}_number * {block};",
                *self.block(loop.body), "}"]

    def call_helper(self, loop: Loop, extra: list[Expr]) -> list[str]:
        body = self.block([replace(loop, helper=None)])
        name = f"{self.prefix}0_helper{len(self.helpers)}"
        parameters = self.parameters | {v.name: f"{self.type(v.type)} {v.name}" for v in extra}
        self.helpers += [f"void {name}({', '.join(parameters.values())}) {{", *body, "}"]
        return [f"{name}({', '.join(parameters)});"]

    def directed(self, loop: Loop) -> list[str]:
        """A loop over blocks, or collapsed loops. Chunks cut the rows of those."""
        if loop.block and self.chance.random() < 0.4:
            return self.numbered_blocks(loop, loop.block)
        chunks = self.chance.choice(["", " schedule(static, 37)", " schedule(static, 500)"])
        lines = [f"#pragma omp for collapse({loop.collapsed}){chunks}"] if loop.collapsed else []
        body: list[Statement] = [loop]
        for _ in range(loop.collapsed or 1):
            assert isinstance(level := body[0], Loop)
            i, body = level.counter.name, level.body
            lines.append(f"for ({self.style.counter_type} {i} = {self.expr(level.low)}; {i} < "
                         f"{self.expr(level.high, 2)}; {i} += {self.expr(level.block or ONE)})")
        return [*lines, "{", *self.block(body), "}"]

    def bytes(self, array: Array) -> str:
        return f"sizeof({array.type}) * {self.expr(array.cells, TIGHTEST)}"

    def allocation(self, array: Array) -> str:
        call = self.chance.choice(["malloc(", "malloc(", "calloc(1, "])
        return f"({array.type} *){call}{self.bytes(array)})"

    def release(self, array: Array) -> str:
        return f"free({array.name});"

    def rotation(self, names: list[str]) -> list[str]:
        return [f"void *first = {names[0]};",
                *(f"{a} = {b};" for a, b in zip(names, [*names[1:], "first"]))]

    def start_cursors(self, loop: Loop) -> list[str]:
        """Declares pointers for the references that an innermost loop walks along."""
        if len(loop.body) != 1 or not isinstance(only := loop.body[0], Assign):
            return []
        nodes, declarations = [*only.target.nodes(), *only.value.nodes()], []
        if loop.downward or loop.step != 1 or any(node.op == "select" for node in nodes):
            return []
        for ref in nodes:
            if not ref.array or ref in self.cursors or ref.array.pitch and len(ref.operands) == 1:
                continue
            shift = ref.operands[-1].offset_from(loop.counter)
            if shift is None or any(s.mentions(loop.counter) for s in ref.operands[:-1]):
                continue
            first = ref.array[(*ref.operands[:-1], loop.low + shift)]
            name = f"cursor{len(self.cursors)}"
            const = "" if ref == only.target else "const "
            declarations.append(
                f"{const}{self.element(ref.array)} *{name} = &{self.reference(first)};")
            self.cursors[ref] = f"(*{name})"
        return declarations

    def loop(self, loop: Loop) -> list[str]:
        i, low, high = self.expr(loop.counter), self.expr(loop.low), self.expr(loop.high, 2)
        declared = f"{self.style.counter_type} {i}" if self.style.counters == "loop" else i
        if loop.is_endless:
            return [f"for ({declared} = {low};; {i}++) {{", *self.block(loop.body), "}"]
        form = "for" if self.style.plain_loops else self.chance.choice(
            ["for", "<=", "!=", "while", "do", "cursors"])
        if loop.downward and (self.style.is_unsigned or self.style.counter_type == "unsigned char"):
            return [f"for ({declared} = {high}; {i}-- > {low};) {{", *self.block(loop.body), "}"]
        start, test, step = f"{declared} = {low}", f"{i} < {high}", f"{i}++"
        if loop.downward:
            start = f"{declared} = {self.expr(loop.high - 1)}"
            test, step = f"{i} >= {low}", f"{i}--"
        elif form == "<=" and not self.style.is_unsigned:
            test = f"{i} <= {self.expr(loop.high - 1, 2)}"
        if loop.step != 1:
            step = f"{i} {'-' if loop.downward else '+'}= {loop.step}"
        if form == "cursors" and (declarations := self.start_cursors(loop)):
            step += "".join(f", cursor{k}++" for k in range(len(declarations)))
            inner = [*declarations, f"for ({start}; {test}; {step}) {{",
                     *self.block(loop.body), "}"]
            self.cursors = {}
            return [f"if ({low} < {high}) {{", *indented(inner), "}"]
        body = self.block(loop.body)
        if form == "!=" and not loop.downward and loop.step == 1:
            guard = "" if self.style.is_unsigned and low == "0" else f"if ({low} <= {high}) "
            return [f"{guard}for ({start}; {i} != {high}; ++{i}) {{", *body, "}"]
        if form == "while":
            inner = [f"{start};", f"while ({test}) {{", *body, f"  {step};", "}"]
            return ["{", *indented(inner), "}"]
        if form == "do":
            inner = [f"{start};", f"if ({test}) do {{", *body, f"  {step};", f"}} while ({test});"]
            return ["{", *indented(inner), "}"]
        return [f"for ({start}; {test}; {step}) {{", *body, "}"]

    def brackets(self, array: Array) -> str:
        return "".join(f"[{self.expr(extent)}]" for extent in array.extents)

    def parameter(self, array: Array) -> str:
        element, restrict = self.element(array), "restrict " * self.style.restrict
        if array.layout == "rows":
            return f"{element} {'*' * len(array.extents)}{array.name}"
        if array.layout == "shaped":
            return f"{element} {array.name}{self.brackets(array).replace('[', '[' + restrict, 1)}"
        return f"{self.pointer_type(array)}{restrict}{array.name}"

    def pointer_type(self, array: Array) -> str:
        is_const = array.layout != "spans" and not self.kernel.is_written(array)
        return f"{'const ' * is_const}{self.element(array)} *"

    def argument(self, array: Array, pointer: str) -> tuple[list[str], str, list[str]]:
        """Lines before the call, the argument for `array`, and lines after the call."""
        return [], pointer, []

    def statics(self) -> list[str]:
        lines = []
        for array in self.kernel.arrays:
            if array.layout in ("static", "table"):
                name = self.names[array.name] = self.prefix + array.name
                const = "const " if array.contents else ""
                contents = f" = {{{', '.join(map(str, array.contents))}}}" if const else ""
                lines.append(
                    f"static {const}{self.element(array)} {name}{self.brackets(array)}{contents};")
        if self.style.counters == "globals":
            for counter in counters_of([s for phase in self.kernel.phases for s in phase]):
                self.names[counter.name] = self.prefix + counter.name
                lines.append(f"{self.style.counter_type} {self.prefix}{counter.name};")
        return lines

    def own_pointer(self, array: Array) -> str:
        if array.storage == "heap":
            return f"{array.type} *{array.name} = 0;"
        cells = self.expr(array.cells) if array.storage == "automatic" else MOST_OWNED_CELLS
        return (f"{'static ' * (array.storage == 'static')}{array.type} {array.name}_cells[{cells}]"
                f"; {array.type} *{array.name} = {array.name}_cells;")

    def function_body(self, phase: list[Statement]) -> list[str]:
        counters = counters_of(phase) if self.style.counters != "loop" else []
        counter_type = self.style.counter_type + " " if self.style.counters == "function" else ""
        start = [f"{counter_type}{self.expr(counter)} = 77;" for counter in counters]
        start += [f"{scalar.type} {scalar.name} = 1;" for scalar in self.kernel.scalars]
        start += [f"{self.element(array)} {array.name}{self.brackets(array)};"
                  for array in self.kernel.arrays if array.layout == "local"]
        start += [self.own_pointer(array) for array in self.kernel.arrays if array.storage]
        start += [f"{self.pointer_type(array)}{pointer.name};"
                  for pointer, array in self.kernel.pointers.items()]
        observed = [*self.kernel.scalars, *counters[:self.chance.choice([0, 1, len(counters)])]]
        return indented(start) + self.block([*phase, *map(Keep, observed)])

    def lines(self) -> list[str]:
        kernel, home = self.kernel, self.style.home
        lines = [f"/* {', '.join([kernel.family, *kernel.surroundings])} */", *self.statics()]
        inputs = [*kernel.integers, *kernel.reals]
        names = [v.name for v in inputs] + [array.name for array in kernel.operands]
        parameters = [f"{self.type(v.type)} {v.name}" for v in inputs]
        parameters += map(self.parameter, kernel.operands)
        arguments = [f"integers[{k}]" for k in range(len(kernel.integers))]
        arguments += [f"reals[{k}]" for k in range(len(kernel.reals))]
        before = [f"{self.type(v.type)} {v.name} = {a};" for v, a in zip(inputs, arguments)]
        after: list[str] = []
        arguments = names[:len(inputs)]
        for k, array in enumerate(kernel.operands):
            setup, argument, finish = self.argument(array, f"operands[{k}]")
            before, arguments, after = before + setup, arguments + [argument], after + finish
        if home != "arguments":
            record, shared = f"struct {self.prefix}data", f"{self.prefix}shared"
            lines.append(f"{record} {{ {'; '.join(parameters)}; }} {shared};")
            before.append(f"{shared} = ({record}){{{', '.join(arguments)}}};")
            owner = "data->" if home == "structure" else f"{shared}."
            self.names |= {name: owner + name for name in names}
            parameters, arguments = [f"{record} *data"], [f"&{shared}"]
        self.parameters = dict(zip(names if home == "arguments" else ["data"], parameters))
        self.name_sizes()
        for number, phase in enumerate(kernel.phases):
            function = f"{self.prefix}{number}"
            body = self.function_body(phase)
            lines += [*self.helpers,
                      f"__attribute__((noipa)) void {function}({', '.join(parameters)}) {{", *body,
                      "}"]
            before.append(f"{function}({', '.join(arguments)});")
        return [*lines, f"{self.LINKAGE}void entry_{kernel.seed}(const long *integers, "
                "const double *reals, void **operands) {", *indented(before + after), "}"]

    def name_sizes(self) -> None:
        """A chance to spell sizes, inside the kernel, as something other than parameters."""
