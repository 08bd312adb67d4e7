"""The code around a kernel's nests. Each kind applies to any family, and says whether it fitted."""
from collections.abc import Callable, Sequence

from ..builder import Builder
from . import authors, barriers, descriptors, ownership, results
from .scene import Scene

# With their probabilities, in the order in which they apply.
KINDS: dict[str, tuple[Callable[[Scene], bool], float]] = {
    "descriptors": (descriptors.change_rows, 0.13),
    "fences": (barriers.add_fences, 0.08),
    "reports": (authors.add_reports, 0.12),
    "swapped": (results.use_swapped_pointers, 0.1),
    "bumped": (results.bump_pointer, 0.1),
    "counters": (results.use_counters, 0.08),
    "rounds": (ownership.allocate_in_rounds, 0.12),
    "owned": (ownership.own_arrays, 0.12),
    "blocks": (authors.add_blocks, 0.08),
    "collapsed": (authors.collapse, 0.08),
    "decoded": (authors.decode, 0.06),
    "switch": (authors.add_switch, 0.05),
    "helpers": (authors.move_to_helpers, 0.12),
}


def surround(b: Builder, wanted: Sequence[str] | None) -> None:
    kernel, scene = b.kernel, Scene(b)
    # Arrays that several functions share cannot belong to one of them.
    for name, (apply, probability) in KINDS.items() if len(kernel.phases) == 1 else []:
        # A family's own swaps are rare, and GCC knows most about a pointer whose array it sees.
        if (name == "swapped" and scene.rotating
                or name == "owned" and any(array.is_operand for array in scene.pointed_into)):
            probability = 0.8
        if (b.maybe(probability) if wanted is None else name in wanted) and apply(scene):
            kernel.surroundings.append(name)
    kernel.phases[-1] = scene.statements()
    # C forbids assigning one restrict parameter to another.
    if any(array.is_operand for array in scene.rotating):
        kernel.style.restrict = False
    if kernel.style.arithmetic != "strict":
        barriers.protect_arithmetic(b)
        kernel.surroundings.append(kernel.style.arithmetic)
