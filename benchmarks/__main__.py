"""Run each benchmark in a process of its own, and print the tables of docs/performance.md.

Arguments pick benchmarks by a part of their name. The exit status is 1 if answers disagree.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from . import approximation, best, geometry, growth, polytopes, proofs, recipes, slices, transforms
from .harness import HEADER, rows_of

MODULES = [recipes, approximation, best, transforms, proofs, slices, geometry, polytopes, growth]


def main(wanted: list[str]) -> int:
    for module in MODULES:
        group = module.__name__.rpartition(".")[2]
        named = {f"{group}.{benchmark.__name__}": benchmark for benchmark in module.BENCHMARKS}
        chosen = [f for name, f in named.items() if any(part in name for part in wanted or [""])]
        if chosen:
            print(f"\n### {group.capitalize()}\n\n{getattr(module, 'HEADER', HEADER)}")
        for benchmark in chosen:
            with ProcessPoolExecutor(1, get_context("spawn")) as pool:
                for row in pool.submit(rows_of, benchmark).result():
                    print("|", " | ".join(row), "|", flush=True)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
