"""Times one Python contender in a process of its own. Arguments: the case, the contender and the data's folder."""

import re
import statistics
import sys
import time
from pathlib import Path

import panelnative as pn

from .cases import CASES
from .scaling import SCALED

LONGEST_SECONDS = 8


def kilobytes(field: str) -> int:
    return int(re.findall(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[0])


def main(name: str, contender: str, folder: str) -> None:
    case = {**CASES, **SCALED}[name]
    work = case.peers.get(contender, case.ours)
    data = Path(folder, "data.csv") if case.task in ("read", "file") else case.make()
    pn.set_threads(2)
    Path("/proc/self/clear_refs").write_text("5")
    before, start = kilobytes("VmRSS"), time.perf_counter()
    numbers = work(data)
    first, extra = time.perf_counter() - start, kilobytes("VmHWM") - before
    seconds = [first] if first > LONGEST_SECONDS and contender != "Python" else []
    while len(seconds) < case.repeats and sum(seconds) < LONGEST_SECONDS:
        start = time.perf_counter()
        work(data)
        seconds.append(time.perf_counter() - start)
    print(statistics.median(seconds), extra * 1024, *map(float, numbers))


if __name__ == "__main__":
    main(*sys.argv[1:])
