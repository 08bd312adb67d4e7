"""Runs GCC's tests or Csmith's programs under `stress`. Only a failure that the plugin adds counts:
a program that fails without it too is "unusable"."""
import argparse
import os
import sys
import tempfile
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from generator.running.toolchain import runnable_targets

from .comparison import compare
from .csmith import csmith_case
from .gcc_suite import gcc_cases, unpack


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="outside", description=__doc__)
    parser.add_argument("suite", choices=["gcc", "csmith"])
    parser.add_argument("--plugin", type=Path, required=True, help="path of looptile.so")
    parser.add_argument("--slice", default="1/1", metavar="K/N", help="run the K-th of every N")
    parser.add_argument("--only", default="", help="only GCC tests whose path holds this")
    parser.add_argument("--sources", type=Path, help="GCC's gcc/testsuite, if already unpacked")
    parser.add_argument("--count", type=int, default=2000, help="how many Csmith programs")
    parser.add_argument("--variant", type=int, default=0, help="the first of the variants to take")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    parser.add_argument("--keep", type=Path, default=Path("failures"),
                        help="the folder for failing programs")
    return parser.parse_args()


def main() -> int:
    options = parse_options()
    part, parts = map(int, options.slice.split("/"))
    verdicts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as name, ThreadPoolExecutor(options.jobs) as pool:
        folder, is_gcc = Path(name), options.suite == "gcc"
        targets = runnable_targets(folder)
        cases = gcc_cases((options.sources or unpack(folder)).resolve()) if is_gcc else []
        numbers = ([k for k, case in enumerate(cases) if options.only in case.name] if is_gcc
                   else list(range(options.count)))

        def judge(number: int) -> str:
            case = cases[number] if is_gcc else csmith_case(number, folder)
            case.flags += ["-O3" if number % 2 else "-O2", *targets[number % len(targets)]]
            variant = options.variant + number % 5
            return compare(case, options.plugin.resolve(), variant, options.keep)

        for verdict in pool.map(judge, numbers[part - 1::parts]):
            verdicts[verdict.split()[0].lower()] += 1
            if verdict.startswith("FAILED"):
                print(verdict, flush=True)
    print(", ".join(f"{verdicts[kind]} {kind}"
                    for kind in ["transformed", "untouched", "unusable", "failed"]))
    return verdicts["failed"] > 0


if __name__ == "__main__":
    sys.exit(main())
