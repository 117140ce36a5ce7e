"""A wide solve at full size, with nothing shrunk, as PTX in every order of lanes and of blocks. It is too slow for CI.

python -m tests.gpu.whole_solve [INSTANCE] [--width N] [--iterations N]
"""

import argparse
import sys
from itertools import product

import pytest

import routewarp as rw
from routewarp.generate import generate
from tests.gpu.executor.device import Device
from tests.gpu.executor.ptx import ORDERS


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instance", nargs="?", help="default: 1,000 generated customers with windows")
    parser.add_argument("--width", type=int, default=64)
    parser.add_argument("--iterations", type=int, default=1)
    given = parser.parse_args()
    problem = rw.read(given.instance) if given.instance else generate("mixed", 1000)

    def solved(backend):
        settings = {"iterations": given.iterations, "population": 1, "config": {"width": given.width}}
        result = rw.solve(problem, backend=backend, threads=1, **settings)
        return result.plan.routes, [step.cost for step in result.history]

    expected, all_equal = solved("cpu"), True
    print(f"CPU: {len(expected[0])} routes, cost {expected[1][-1]:.2f}", flush=True)
    for order, backwards in product(ORDERS, (False, True)):
        with pytest.MonkeyPatch.context() as monkeypatch:
            device = Device(order, backwards, multiprocessors=2).install(monkeypatch)
            is_equal = solved("gpu") == expected
        all_equal &= is_equal
        blocks, verdict = "backwards" if backwards else "forwards", "equal" if is_equal else "DIFFERENT"
        print(f"Lanes {order}, blocks {blocks}: {verdict}. Issued: {dict(device.issued)}", flush=True)
    sys.exit(not all_equal)


if __name__ == "__main__":
    main()
