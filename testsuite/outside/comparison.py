"""Builds and runs one program with and without the plugin."""
import shlex
import shutil
import tempfile
from dataclasses import dataclass
from pathlib import Path

from generator.running.toolchain import Finished, compiler, execute, run_program


@dataclass
class Case:
    name: str
    source: Path
    flags: list[str]
    runs: bool  # otherwise it is only compiled
    prints: bool = False  # its output is to be compared, and not only its exit status
    seconds: int = 10  # after which a run counts as endless


def attempt(command: list[str], case: Case, folder: Path) -> tuple[Finished, Finished]:
    """The build, and then the run if there is one."""
    built = execute([*command, "-lm" if case.runs else "-S", "-o", "program"], folder)
    if built.status or not case.runs:
        return built, built
    return built, run_program(folder, seconds=case.seconds)


def compare(case: Case, plugin: Path, variant: int, keep: Path) -> str:
    """One of untouched, transformed, unusable, or a line that starts with FAILED."""
    language = {"c": "c", "cc": "cc"}.get(case.source.suffix[1:], "f90")
    plain = [*compiler(language), "-w", *case.flags, "-ffp-contract=off", str(case.source)]
    optimised = [*plain, "-fchecking=2", f"-fplugin={plugin}", "-fplugin-arg-looptile-stress",
                 f"-fplugin-arg-looptile-variant={variant}", "-fopt-info-loop-optimized"]
    with tempfile.TemporaryDirectory() as folder:
        built, actual = attempt(optimised, case, Path(folder))
        transformed = "optimized: looptile:" in built.errors
        if not actual.status and not (case.prints and transformed):
            return "transformed" if transformed else "untouched"
        expected = attempt(plain, case, Path(folder))[1]
    if expected.status:
        return "unusable"
    if not actual.status and actual.output == expected.output:
        return "transformed"
    kept = keep / case.name.replace("/", "-")
    kept.mkdir(parents=True, exist_ok=True)
    shutil.copy(case.source, kept)
    (kept / "fault").write_text(f"{shlex.join(optimised)}\n{actual.errors}")
    stage = "the compiler" if built.status else "the program"
    fault = f"exits with {actual.status}" if actual.status else "prints something else"
    return f"FAILED {kept}: {stage} {fault}"
