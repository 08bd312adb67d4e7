"""One file of kernels: its reference output, and builds with the plugin that must match it."""
import json
import random
import re
import shlex
from collections import Counter, defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ..calls import calls_of
from ..model import Kernel
from ..spelling import spell
from .plans import mutated
from .toolchain import SUPPORT, TESTSUITE, Toolchain, run_program

Results = dict[str, list[str]]  # the lines that each call printed
# driver.c has the handlers. The shared library, which does not link on every target, is left out.
REFERENCE = ["-O0", "-fsanitize=signed-integer-overflow", "-static-libubsan"]
EXTRA_FLAGS = ["-g", "-fwrapv", "-fno-strict-aliasing", "-fPIC", "-fno-trapping-math",
               "-fno-math-errno", "-funroll-loops", "-fno-tree-vectorize"]
# GCC's own vectorisers drop barriers, so they are off where barriers matter.
NO_VECTORISERS = ["-fno-tree-loop-vectorize", "-fno-tree-slp-vectorize"]
ARITHMETIC_FLAGS = {
    "contracted": [["-ffp-contract=fast"]],
    "reassociated": [["-ffast-math"], ["-ffast-math", "-ffp-contract=fast"],
                     ["-fassociative-math", "-fno-signed-zeros", "-fno-trapping-math"]],
}


@dataclass
class Build:
    flags: list[str]
    arguments: list[str]  # of the plugin
    lists_plans: bool = False  # which doubles its time


@dataclass
class Tally:
    counts: Counter[str] = field(default_factory=Counter)
    # The seeds of the kernels to which something applies, by heading and name.
    seeds: defaultdict[tuple[str, str], set[int]] = field(
        default_factory=lambda: defaultdict(set))
    failures: list[str] = field(default_factory=list)
    slowest: tuple[float, str] = (0, "")  # the seconds of a build, and which it was

    def add(self, other: "Tally") -> None:
        self.counts += other.counts
        self.failures += other.failures
        self.slowest = max(self.slowest, other.slowest)
        for key, seeds in other.seeds.items():
            self.seeds[key] |= seeds


def parse_results(output: str) -> Results:
    sections = [section.splitlines() for section in output.split("call ")[1:]]
    return {lines[0]: lines[1:] for lines in sections}


def agree(expected: list[str], actual: list[str], flags: list[str]) -> bool:
    """A call may lose floating-point flags, but not gain any."""
    if len(actual) != len(expected):
        return False
    gained = set(actual[1].split()) - set(expected[1].split())
    may_gain = "-fno-trapping-math" in flags or "-ffast-math" in flags
    return (actual[2:] == expected[2:] and (not gained or may_gain)
            and (actual[0] == expected[0] or "-fno-math-errno" in flags))


class Trial:
    def __init__(self, kernels: list[Kernel], toolchain: Toolchain, folder: Path, keep: Path):
        self.kernels, self.toolchain, self.folder, self.keep = kernels, toolchain, folder, keep
        self.language = kernels[0].style.language
        self.arithmetic = kernels[0].style.arithmetic
        self.chance = random.Random(f"builds {kernels[0].seed}")
        self.tally = Tally()
        self.calls = {label: script for kernel in kernels
                      for label, script in calls_of(kernel).items()}
        self.expected: Results = {}
        self.report: list[dict[str, Any]] = []  # of the last build, if it wrote one
        self.remarks: list[str] = []  # of the last build

    def outcome(self, kernels: list[Kernel], flags: list[str]) -> tuple[str, Results]:
        """What went wrong in building or running, if anything, and the calls' results."""
        (self.folder / f"kernels.{self.language}").write_text(spell(kernels))
        built = self.toolchain.build(self.language, flags, self.folder)
        which = f"{len(kernels)} kernels from {kernels[0].seed} on, with {' '.join(flags)}"
        self.tally.slowest = max(self.tally.slowest, (built.seconds, which))
        if "-fopt-info-loop-optimized-missed" in flags:
            self.remarks = [line for line in built.errors.splitlines() if ": looptile: " in line]
        built.errors = re.sub(r".*(missed|optimized): .*\n", "", built.errors)
        if built.status:
            return f"the compiler exits with {built.status}\n{built.errors}", {}
        if any(remark.endswith("[internal]") for remark in self.remarks if "-fchecking=2" in flags):
            return "the plugin reports a fault of its own\n" + "\n".join(self.remarks), {}
        if re.search("warning.*looptile", built.errors) and "-plan=" not in "".join(flags):
            return f"the compiler warns\n{built.errors}", {}
        ran = run_program(self.folder, self.script(kernels))
        results = parse_results(ran.output)
        if ran.status:
            return f"exit status {ran.status} in call {[*results][-1:]}\n{ran.errors}", results
        return "", results

    def script(self, kernels: list[Kernel]) -> str:
        prefixes = tuple(f"{kernel.seed}." for kernel in kernels)
        return "".join(text for label, text in self.calls.items() if label.startswith(prefixes))

    def differing(self, results: Results, flags: list[str]) -> list[str]:
        return [label for label, lines in results.items()
                if not agree(self.expected[label], lines, flags)]

    def plugin_flags(self, build: Build) -> list[str]:
        return [*build.flags, "-fchecking=2", f"-fplugin={self.toolchain.plugin}",
                *(f"-fplugin-arg-looptile-{argument}" for argument in build.arguments)]

    def fault(self, kernels: list[Kernel], build: Build) -> tuple[str, list[str]]:
        """What is wrong with this build, and in which calls."""
        report = self.folder / "report"
        report.write_text("")
        fault, results = self.outcome(
            kernels, [*self.plugin_flags(build), "-fopt-info-loop-optimized-missed",
                      *["-fplugin-arg-looptile-report=report"] * build.lists_plans])
        self.report = [json.loads(line) for line in report.read_text().splitlines()]
        wrong = self.differing(results, build.flags)
        if wrong and not fault:
            # GCC has faults of its own, which the original nest inherits.
            own = self.differing(self.outcome(kernels, build.flags)[1], build.flags)
            self.tally.counts["calls that differ without the plugin too"] += len(own)
            wrong = [label for label in wrong if label not in own]
            if wrong:
                fault = (f"calls {' '.join(wrong)} differ\nexpected {self.expected[wrong[0]]}\n"
                         f"     got {results[wrong[0]]}")
        return fault, wrong

    def record_failure(self, kernels: list[Kernel], flags: list[str], fault: str) -> None:
        folder = self.keep / "+".join(str(kernel.seed) for kernel in kernels)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / f"kernels.{self.language}").write_text(spell(kernels))
        (folder / "calls").write_text(self.script(kernels))
        (folder / "fault").write_text(fault + "\n")
        lines = ["#!/bin/sh -e", 'cd "$(dirname "$0")"',
                 shlex.join(["gcc", "-g", "-c", f"-I{TESTSUITE}/support", *map(str, SUPPORT)])]
        for name, chosen, more in [("expected", ["-O0"], ""), ("actual", flags, ' "$@"')]:
            command = shlex.join(self.toolchain.command(self.language, chosen))
            lines += [f"{command} ./*.o -lm{more}", f"./program <calls >{name}"]
        (folder / "reproduce").write_text("\n".join([*lines, "diff expected actual\n"]))
        (folder / "reproduce").chmod(0o755)
        cause = re.search(r"(internal compiler error|error|ERROR|warning): .*", fault)
        summary = cause[0] if cause else fault.splitlines()[0]
        kinds = ", ".join([kernels[0].family, *kernels[0].surroundings])
        self.tally.failures.append(f"{folder} ({kinds}): {summary[:150]}")

    @staticmethod
    def owner_of(remark: str, source: list[str]) -> int | None:
        """The seed in the remark's own names, or else in the last name before its line."""
        place = re.match(r"kernels\.\w+:(\d+)", remark)
        above = source[:int(place[1]) if place else 0]
        seeds = re.findall(r"(?:kernel|entry)_(\d+)", "\n".join([*above, remark]))
        return int(seeds[-1]) if seeds else None

    def count_remarks(self) -> None:
        source = spell(self.kernels).splitlines()
        for remark in self.remarks:
            names = []
            if rewrites := re.search(r"optimized: .*\[rewrites: ([^]]*)]", remark):
                names = [("rewrite", name) for name in rewrites[1].split(", ") if name]
            if "optimized: " in remark:
                names.append(("transformed", ""))
            elif refusal := re.search(r"missed: .*\[([-\w]+)]$", remark):
                names.append(("refusal", refusal[1]))
            if (owner := self.owner_of(remark, source)) is not None:
                for name in names:
                    self.tally.seeds[name].add(owner)

    def check(self, build: Build) -> None:
        """Runs one build. Kernels that fail are kept, one by one if they fail alone, and left out
        of later builds."""
        self.tally.counts["builds"] += 1
        fault, wrong = self.fault(self.kernels, build)
        self.count_remarks()
        if not fault:
            return
        named = {int(seed) for seed in re.findall(r"kernel_(\d+)_\d", fault)}
        named |= {int(label.split(".")[0]) for label in wrong}
        culprits = []
        for kernel in [k for k in self.kernels if k.seed in named] or self.kernels:
            if alone := self.fault([kernel], build)[0]:
                self.record_failure([kernel], self.plugin_flags(build), alone)
                culprits.append(kernel)
        if not culprits:
            self.record_failure(self.kernels, self.plugin_flags(build), fault)
        self.kernels = [kernel for kernel in self.kernels if kernel not in culprits]
        self.report = []

    def random_flags(self) -> list[str]:
        chance = self.chance
        targets = self.toolchain.targets
        if self.arithmetic == "contracted":  # plain x86-64 has nothing to fuse with
            targets = targets[1:] or targets
        flags = [chance.choice(["-O2", "-O3"]), *chance.choice(targets)]
        if self.arithmetic != "strict":
            flags += chance.choice(ARITHMETIC_FLAGS[self.arithmetic]) + NO_VECTORISERS
        around = {kind for kernel in self.kernels for kind in kernel.surroundings}
        flags += ["-fopenmp"] * ("collapsed" in around)
        if "helpers" in around and chance.random() < 0.7:
            flags += ["-fno-inline-functions", "-fno-inline-small-functions"]
        if chance.random() < 0.3:
            flags.append(chance.choice(EXTRA_FLAGS))
        if chance.random() < 0.06 and self.toolchain.has_sanitizers:
            flags.append(chance.choice(["-fsanitize=address"] * 3 + ["-fsanitize=undefined"]))
        return flags

    def check_mutated_plans(self, flags: list[str]) -> None:
        """Damages plans from the last build's report."""
        ranked = {line["nest"]: [entry["plan"] for entry in line["plans"]]
                  for line in self.report if line.get("plans")}
        plans = {nest: mutated(self.chance.choice(texts), texts, self.chance)
                 for nest, texts in ranked.items()}
        plans = {nest: plan for nest, plan in plans.items() if plan not in ranked[nest]}
        if not plans:
            return
        arguments = [f"plan={nest}:{plan}" for nest, plan in plans.items()]
        self.check(Build(flags, ["stress", *arguments]))
        for nest, plan in plans.items():
            is_applied = any(f"(nest {nest}, plan {plan})" in remark for remark in self.remarks)
            self.tally.counts[f"mutated plans {'accepted' if is_applied else 'rejected'}"] += 1

    def run(self, variants: int, is_sample: bool) -> Tally:
        for kernel in self.kernels:
            self.tally.seeds["family", kernel.family].add(kernel.seed)
            for kind in kernel.surroundings:
                self.tally.seeds["surroundings", kind].add(kernel.seed)
        fault, self.expected = self.outcome(self.kernels, REFERENCE)
        if fault:
            self.record_failure(self.kernels, REFERENCE, f"without the plugin, {fault}")
            return self.tally
        for label, lines in self.expected.items():
            overflows = "undefined" in lines
            self.tally.counts["calls left out for signed overflow" if overflows else "calls"] += 1
            if overflows:
                del self.calls[label]
        # So many kernels in one file get lean plans or none, unless it is given room.
        builds = [Build(self.random_flags(), [f"room={self.chance.choice([48, 96, 4096])}"])]
        for _ in range(variants):
            variant = self.chance.randrange(self.chance.choice([3, 30, 300]))
            builds.append(Build(self.random_flags(), ["stress", f"variant={variant}"]))
        if is_sample:
            builds = [self.chance.choice(builds)]
        builds[-1].lists_plans = not is_sample or self.chance.random() < 0.05
        for build in builds:
            if self.kernels:
                self.check(build)
        self.check_mutated_plans(builds[-1].flags)
        return self.tally
