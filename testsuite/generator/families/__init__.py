"""The kinds of kernel. Each is a function from a Builder to the kernel's last phase."""
import random
from collections.abc import Callable, Sequence

from ..builder import Builder
from ..model import Kernel, Statement
from ..surroundings import surround
from . import affine, algebra, companions, sequences, spellings, stencils

Family = Callable[[Builder], list[Statement]]
WEIGHTS: dict[Family, int] = {
    algebra.product: 4, algebra.contraction: 4, algebra.scratch_row: 1, algebra.convolution: 4,
    algebra.equations: 3, algebra.gather: 1, algebra.triangle: 3, algebra.solve: 3,
    algebra.table: 2, stencils.jacobi: 3, stencils.in_place: 2, stencils.fields: 2,
    stencils.periodic: 2, stencils.converging: 2, sequences.sequence: 4,
    sequences.private_arrays: 1, affine.affine: 7,
    companions.interleaved: 2, companions.skipping: 1, companions.nearest: 2, companions.states: 2,
    spellings.batches: 3, spellings.upwind: 2, spellings.blocked: 1, spellings.intervals: 1,
    stencils.windows: 2, algebra.packed: 2,
}
FAMILIES = {family.__name__: family for family in WEIGHTS}
# No result of these is fed back into a product, so whole numbers stay small.
EXACT_FAMILIES = ["product", "contraction", "convolution", "equations", "gather", "interleaved",
                  "skipping"]


def generate(seed: int, language: str, names: Sequence[str], arithmetic: str,
             around: Sequence[str] | None) -> Kernel:
    """The kernel of this seed, from one of the named families. It has the kinds of code in
    `around` that fit it, or else random ones."""
    if arithmetic == "reassociated":
        names = [name for name in names if name in EXACT_FAMILIES]
    weights = [WEIGHTS[FAMILIES[name]] for name in names]
    name = random.Random(f"family {seed}").choices(names, weights)[0]
    builder = Builder(seed, name, language, arithmetic)
    last_phase = FAMILIES[name](builder)
    builder.kernel.phases.append(last_phase)
    surround(builder, around)
    return builder.kernel
