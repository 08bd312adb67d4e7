"""A random kernel, before it is spelled in any language."""
from __future__ import annotations

import random
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property, reduce


@dataclass(frozen=True)
class Type:
    kind: str  # f, i, u or p; x for counters and sizes, whose type the Style chooses
    bits: int

    @property
    def is_float(self) -> bool:
        return self.kind == "f"

    def __str__(self) -> str:
        return f"{self.kind}{self.bits}"


INDEX, POINTER = Type("x", 0), Type("p", 0)
F32, F64 = Type("f", 32), Type("f", 64)
I8, I16, I32, I64 = (Type("i", bits) for bits in (8, 16, 32, 64))
U8, U16, U32, U64 = (Type("u", bits) for bits in (8, 16, 32, 64))
COMPARISONS = ("<", "<=", ">", ">=", "==", "!=")
VISITED_TYPES = (F32, F64, I32, I64)  # driver.c has a function for each
MOST_OWNED_CELLS = 70_000  # of an array that a kernel owns, so that several fit on the stack


@dataclass(frozen=True)
class Expr:
    """`op` is const, var, ref, cast, select, neg, a function's name, a binary operator of C, or:

    at       an element or its member, from a pointer and a subscript
    barrier  its operand, which is neither reassociated nor fused with what uses it
    bounded  its second operand, which is never more than the first
    """
    op: str
    type: Type
    operands: tuple[Expr, ...] = ()  # of a ref, its subscripts
    name: str = ""  # of a var; of a ref or an at, the member
    value: float = 0
    array: Array | None = None
    through: Expr | None = None  # of a ref, the `at` that reaches the same element

    def apply(self, op: str, *others: Value) -> Expr:
        return Expr(op, self.type, (self, *(as_expr(other, self.type) for other in others)))

    def cast(self, type: Type) -> Expr:
        return self if type == self.type else Expr("cast", type, (self,))

    def at(self, subscript: Value, type: Type, member: str = "") -> Expr:
        return Expr("at", type, (self, as_expr(subscript)), member)

    def is_constant(self, value: float) -> bool:
        return self.op == "const" and self.value == value

    def __add__(self, other: Value) -> Expr:
        other = as_expr(other, self.type)
        if self.type == INDEX and self.is_constant(0):
            return other
        if self.type != INDEX or other.op != "const":
            return self.apply("+", other)
        if self.op == "const":
            return as_expr(self.value + other.value)
        if self.op in ("+", "-") and self.operands[1].op == "const":
            sign = 1 if self.op == "+" else -1
            return self.operands[0] + (sign * self.operands[1].value + other.value)
        op = "+" if other.value > 0 else "-"
        return self.apply(op, abs(other.value)) if other.value else self

    def __sub__(self, other: Value) -> Expr:
        other = as_expr(other, self.type)
        folds = self.type == INDEX and other.op == "const"
        return self + -other.value if folds else self.apply("-", other)

    def __mul__(self, other: Value) -> Expr:
        other = as_expr(other, self.type)
        if self.type == INDEX and self.op == other.op == "const":
            return as_expr(self.value * other.value)
        return self if self.type == INDEX and other.is_constant(1) else self.apply("*", other)

    def nodes(self) -> Iterator[Expr]:
        yield self
        for operand in self.operands:
            yield from operand.nodes()

    @cached_property
    def is_index(self) -> bool:
        """Whether counters and sizes alone decide it."""
        return self.type == INDEX and all(operand.is_index for operand in self.operands)

    @cached_property
    def references(self) -> list[Expr]:
        return [node for node in self.nodes() if node.array]

    def mentions(self, variable: Expr) -> bool:
        return variable in self.nodes()

    def offset_from(self, counter: Expr) -> int | None:
        """c, where this is counter + c."""
        if self == counter:
            return 0
        if self.op in ("+", "-") and self.operands[0] == counter and self.operands[1].op == "const":
            return int(self.operands[1].value) * (1 if self.op == "+" else -1)
        return None


Value = Expr | float


def as_expr(value: Value, type: Type = INDEX) -> Expr:
    return value if isinstance(value, Expr) else Expr("const", type, value=value)


def variable(name: str, type: Type = INDEX) -> Expr:
    return Expr("var", type, name=name)


def select(condition: Expr, if_true: Expr, if_false: Value) -> Expr:
    return Expr("select", if_true.type, (condition, if_true, as_expr(if_false, if_true.type)))


@dataclass(eq=False)
class Array:
    """Layouts that the caller provides:

    flat     a pointer, with the extents as strides     pitched  likewise, with a run-time `pitch`
    shaped   C99 or explicit-shape                      rows     a table of row pointers
    view     a C++ class, or assumed-shape              vector   std::vector, nested at rank 2
    spans    a table of {begin, end}, one for each row

    and those that it does not: static, local, and table (static, const, with `contents`).
    Nor does it provide an array that has a `storage`.
    """
    name: str
    type: Type
    extents: tuple[Expr, ...]
    layout: str
    chance: random.Random
    pitch: Expr | None = None  # elements from one step of the first subscript to the next
    members: tuple[str, ...] = ("",)  # of a structure {x, y, z}, those in use
    limit: Expr | None = None  # an array of subscripts holds values from 0 up to this
    is_at_limit: bool = False  # every element holds the limit itself
    contents: tuple[int, ...] = ()
    # What the function's own pointer points to: the heap, an automatic array of the exact size, or
    # an automatic buffer or a static one of MOST_OWNED_CELLS.
    storage: str = ""
    is_owned: bool = False  # it was an operand, until the function took it over

    @property
    def is_operand(self) -> bool:
        return self.layout not in ("static", "local", "table") and not self.storage

    @property
    def pointer(self) -> Expr:
        return variable(self.name, POINTER)

    @property
    def cells(self) -> Expr:
        return reduce(Expr.__mul__, self.extents)

    def offset(self, subscripts: tuple[Expr, ...]) -> Expr:
        """How many elements lie between the first and this one."""
        index = as_expr(0)
        for subscript, extent in list(zip(subscripts, self.extents))[bool(self.pitch):]:
            index = subscript if index.is_constant(0) else index * extent + subscript
        return subscripts[0] * self.pitch + index if self.pitch else index

    @property
    def is_record(self) -> bool:
        return self.members != ("",)

    def __getitem__(self, subscripts: Value | tuple[Value, ...]) -> Expr:
        listed = subscripts if isinstance(subscripts, tuple) else (subscripts,)
        assert len(listed) == len(self.extents)
        return Expr("ref", self.type, tuple(map(as_expr, listed)), self.chance.choice(self.members),
                    array=self)


@dataclass
class Assign:
    target: Expr
    value: Expr
    declares: bool = False  # the target is a scalar of the enclosing block


@dataclass
class Loop:
    """From `low` up to `high`, which is left out; or from `high` - 1 down to `low`."""
    counter: Expr
    low: Expr
    high: Expr
    body: list[Statement]
    step: int = 1
    downward: bool = False
    is_endless: bool = False  # it has no test, and a Break leaves it before `high`
    block: Expr | None = None  # a step that is known only at run time
    collapsed: int = 0  # how many loops its OpenMP directive joins
    is_decoded: bool = False  # it and the loop inside it are one, whose counter / and % take apart
    helper: list[Expr] | None = None  # it is a function, with these and the kernel's parameters


@dataclass
class If:
    condition: Expr
    body: list[Statement]
    otherwise: list[Statement] = field(default_factory=list)


@dataclass
class Break:
    pass


@dataclass
class Rotate:
    """Each array takes the place of the one before it."""
    arrays: list[Array]


@dataclass
class Keep:
    """Hands a value to the driver, in a call that the compiler cannot see into."""
    value: Expr


@dataclass
class Visit:
    """Hands an element's address to the driver, which keeps the value and stores another."""
    cell: Expr


@dataclass
class Fence:
    """An empty asm that may read and write all memory, and is given the address of `cell`."""
    cell: Expr | None


@dataclass
class Needs:
    """No code. It rules out the sizes for which `cell` is out of range."""
    cell: Expr


@dataclass
class Allocate:
    array: Array


@dataclass
class Free:
    array: Array


@dataclass
class Copy:
    target: Array
    source: Array


@dataclass
class Move:
    """Frees the block of `target`, if it has one, and gives it that of `source`."""
    target: Array
    source: Array


Statement = (Assign | Loop | If | Break | Rotate | Keep | Visit | Fence | Needs | Allocate | Free
             | Copy | Move)


def statements_in(body: list[Statement]) -> Iterator[Statement]:
    for statement in body:
        yield statement
        if isinstance(statement, (Loop, If)):
            yield from statements_in(statement.body)
        if isinstance(statement, If):
            yield from statements_in(statement.otherwise)


@dataclass
class Style:
    """How a kernel is written, whatever it computes."""
    language: str  # c, cc or f90
    counter_type: str
    home: str  # of sizes and pointers: arguments, structure or globals
    counters: str  # declared in the loop, in the function, or as globals
    restrict: bool
    fixed_sizes: bool
    plain_loops: bool
    arithmetic: str  # what the flags allow: strict, contracted or reassociated

    @property
    def is_unsigned(self) -> bool:
        return self.counter_type in ("unsigned", "size_t")

    @property
    def size_type(self) -> str:
        return "int" if self.counter_type in ("short", "unsigned char") else self.counter_type


@dataclass
class Kernel:
    seed: int
    family: str
    style: Style
    sizes: dict[Expr, int] = field(default_factory=dict)  # with the largest value of each
    reals: dict[Expr, tuple[float, float]] = field(default_factory=dict)  # inputs, with ranges
    scalars: list[Expr] = field(default_factory=list)  # they start as 1, and are kept at the end
    arrays: list[Array] = field(default_factory=list)
    phases: list[list[Statement]] = field(default_factory=list)  # a function each
    pointers: dict[Expr, Array] = field(default_factory=dict)  # with the array that each is into
    surroundings: list[str] = field(default_factory=list)  # the kinds of code around the nests

    @property
    def operands(self) -> list[Array]:
        return [array for array in self.arrays if array.is_operand]

    @property
    def integers(self) -> list[Expr]:
        """The sizes and then the pitches, as the driver passes them."""
        return [*self.sizes, *dict.fromkeys(a.pitch for a in self.arrays if a.pitch)]

    def statements(self) -> Iterator[Statement]:
        for phase in self.phases:
            yield from statements_in(phase)

    def is_written(self, array: Array) -> bool:
        return any(isinstance(s, Assign) and s.target.array is array
                   or isinstance(s, Copy) and s.target is array
                   or isinstance(s, Rotate) and array in s.arrays for s in self.statements())
