"""The process in which HiGHS runs: it reads one pickled job, and writes pickled news. See `highs.py`."""

import math
import os
import pickle
import signal
import sys
import threading
from typing import Any


def _end_with_parent() -> None:
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


def _loaded(job: dict[str, Any]) -> Any:
    import highspy

    highs: Any = highspy.Highs()
    for name, value in job["options"].items():
        if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS does not take {name} = {value!r}")
    sizes = (len(job[name]) for name in ("objective", "row_least", "factors"))
    names = "objective", "least", "most", "row_least", "row_most", "starts", "variables", "factors", "whole"
    form = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0
    if highs.passModel(*sizes, *form, *(job[name] for name in names)) == highspy.HighsStatus.kError:
        raise ValueError("HiGHS does not take the model")
    if job["start"] is not None:
        variables, values = job["start"]
        highs.setSolution(len(variables), variables.astype("int32"), values)
    return highs


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # News gets the pipe to itself, whatever a library prints.
    pipe, lock = os.fdopen(os.dup(sys.stdout.fileno()), "wb"), threading.Lock()
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    highs, bound = _loaded(pickle.load(sys.stdin.buffer)), -math.inf
    threading.Thread(target=_end_with_parent, daemon=True).start()

    def tell(**news: Any) -> None:
        with lock:
            pickle.dump(news, pipe)
            pipe.flush()

    def watch(event: Any) -> None:
        nonlocal bound
        if event.data_out.mip_dual_bound != bound:
            bound = event.data_out.mip_dual_bound
            tell(bound=bound, nodes=event.data_out.mip_node_count)

    highs.cbMipInterrupt += watch
    highs.cbMipImprovingSolution += lambda event: tell(values=event.data_out.mip_solution.copy())
    highs.run()
    solution, info = highs.getSolution(), highs.getInfo()
    if solution.value_valid:
        tell(values=solution.col_value)
    tell(bound=info.mip_dual_bound, nodes=info.mip_node_count, status=highs.getModelStatus().name)


if __name__ == "__main__":
    main()
