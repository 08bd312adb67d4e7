"""The compiler under test, and the programs that it builds."""
import os
import shlex
import subprocess
from dataclasses import dataclass
from pathlib import Path

TESTSUITE = Path(__file__).resolve().parents[2]
SUPPORT = [TESTSUITE / "generator/driver.c", *sorted((TESTSUITE / "support").glob("*.c"))]
DRIVERS = {"c": ("GCC", "gcc"), "cc": ("GXX", "g++"), "f90": ("GFORTRAN", "gfortran")}
# Flags, and the processor feature that they need.
TARGETS = [("", ""), ("-march=haswell", "avx2"), ("-march=skylake-avx512", "avx512vl")]
TIME_LIMIT = 120  # of processor time, so that a busy machine fails no test


@dataclass
class Finished:
    status: int
    output: str
    errors: str
    seconds: float  # of processor time, where this process runs one command at a time


def execute(command: list[str], folder: Path, script: str = "",
            seconds: int = TIME_LIMIT) -> Finished:
    before = os.times().children_user
    done = subprocess.run(["prlimit", f"--cpu={seconds}", *command], cwd=folder, input=script,
                          capture_output=True, text=True, errors="replace",
                          env=os.environ | {"ASAN_OPTIONS": "detect_leaks=0", "LC_ALL": "C"})
    return Finished(done.returncode, done.stdout, done.stderr, os.times().children_user - before)


def compiler(language: str) -> list[str]:
    return shlex.split(os.environ.get(*DRIVERS[language]))


def run_program(folder: Path, script: str = "", seconds: int = TIME_LIMIT) -> Finished:
    return execute([*shlex.split(os.environ.get("RUN", "")), "./program"], folder, script, seconds)


def holds_on_target(condition: str, folder: Path, *flags: str) -> bool:
    built = execute([*compiler("c"), *flags, "-xc", "-", "-o", "program"], folder,
                    f"int main(void) {{ return !{condition}; }}")
    return not built.status and not run_program(folder).status


def runnable_targets(folder: Path) -> list[list[str]]:
    return [flags.split() for flags, feature in TARGETS
            if not feature or holds_on_target(f'__builtin_cpu_supports("{feature}")', folder)]


class Toolchain:
    def __init__(self, plugin: Path, folder: Path):
        self.plugin = plugin
        built = execute([*compiler("c"), "-O2", f"-I{TESTSUITE}/support", "-c", *map(str, SUPPORT)],
                        folder)
        if built.status:
            raise SystemExit(built.errors)
        self.objects = [str(folder / f"{source.stem}.o") for source in SUPPORT]
        self.targets = runnable_targets(folder)
        self.has_sanitizers = not os.environ.get("RUN") and holds_on_target(
            "1", folder, "-fsanitize=address,undefined")

    def command(self, language: str, flags: list[str]) -> list[str]:
        """Builds ./program from kernels.LANGUAGE, once the driver's files are added."""
        # From -O1 on, gfortran's front end may take a call out of a MERGE, and so raise a flag.
        front_end = ["-ffrontend-optimize"] if language == "f90" else []
        return [*compiler(language), "-ffp-contract=off", *front_end, *flags, f"kernels.{language}",
                "-rdynamic", "-o", "program"]

    def build(self, language: str, flags: list[str], folder: Path) -> Finished:
        return execute([*self.command(language, flags), *self.objects, "-lm", "-ldl"], folder)
