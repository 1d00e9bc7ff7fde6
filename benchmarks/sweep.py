"""Times every step on panels of very different shapes, to find jumps in cost and steps that are deaf to Ctrl-C.

python -m benchmarks.sweep [SERIES ...] prints each noticeable step, and then a row for each panel.
"""

import argparse
import math
import multiprocessing
import resource
import signal
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection

import panelnative as pn
from scripts import pages

from .shapes import SERIES, Shape

ERRORS = ["classical", "unit", "twoway", "driscoll_kraay", "cosine", "cr2"]
USUAL = ["fit", "diagnose", "estimates"]
TICK_SECONDS, GRACE_SECONDS = 0.02, 4
NOTICEABLE_SECONDS = 0.5
MOST_NAMED = 12
JUMP = 3
"""A step jumps if its time grows this many times as fast as the data."""


class Stopped(BaseException):
    """Raised from a signal's handler, as KeyboardInterrupt is."""


@dataclass(frozen=True)
class Cost:
    """In seconds of processor time, on one thread."""

    seconds: float
    deaf: float
    """The longest stretch in which a signal went unheard."""
    finished: bool

    def __str__(self) -> str:
        if not self.finished:
            return f"over {math.floor(10 * self.seconds) / 10:g} s"
        return f"{self.seconds:.1f} s" if self.seconds >= 0.9995 else f"{1000 * self.seconds:.3g} ms"


def cost_of(step: Callable[[], object], limit: float) -> Cost:
    """A refusal counts as finished. The system ends the process if the step cannot be stopped."""
    heard = [time.thread_time()]

    def listen(*_: object) -> None:
        heard.append(time.thread_time())
        if heard[-1] - heard[0] > limit:
            signal.signal(signal.SIGPROF, signal.SIG_IGN)
            raise Stopped

    _, hard = resource.getrlimit(resource.RLIMIT_CPU)
    resource.setrlimit(resource.RLIMIT_CPU, (math.ceil(time.process_time() + limit + GRACE_SECONDS), hard))
    signal.signal(signal.SIGPROF, listen)
    finished = True
    try:
        try:
            signal.setitimer(signal.ITIMER_PROF, TICK_SECONDS, TICK_SECONDS)
            step()
        finally:
            signal.setitimer(signal.ITIMER_PROF, 0)
    except (pn.PanelError, MemoryError):
        pass
    except Stopped:
        finished = False
    heard.append(time.thread_time())
    return Cost(heard[-1] - heard[0], max(after - before for before, after in zip(heard, heard[1:])), finished)


def step_names() -> list[str]:
    return [*USUAL, *(f"se={se}" for se in ERRORS), *pn.catalogue()]


def run_steps(shape: Shape, names: list[str], limit: float, parent: Connection) -> None:
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    pn.set_threads(1)
    data = shape.draw()
    fit = shape.fit(data)
    steps: dict[str, Callable[[], object]] = {
        "fit": partial(shape.fit, data),
        "diagnose": fit.diagnose,
        "estimates": fit.estimates,
        **{f"se={se}": partial(fit.estimates, se) for se in ERRORS},
    }
    for name in names:
        parent.send(cost_of(steps.get(name, partial(fit.test, name)), limit))


def costs_of(shape: Shape, names: list[str], limit: float) -> Iterator[tuple[str, Cost]]:
    """In a process of its own, and in a new one after each step that had to be ended."""
    context, left = multiprocessing.get_context("spawn"), list(names)
    while left:
        receiver, sender = context.Pipe(duplex=False)
        child = context.Process(target=run_steps, args=(shape, left, limit, sender))
        child.start()
        sender.close()
        try:
            while left:
                cost = receiver.recv()
                yield left.pop(0), cost
        except EOFError:
            child.join()
            if child.exitcode != -signal.SIGXCPU:
                raise RuntimeError(f"{left[0]} failed on {shape}, with exit code {child.exitcode}.") from None
            yield left.pop(0), Cost(limit + GRACE_SECONDS, GRACE_SECONDS, finished=False)
        child.join()


def jumps(costs: dict[str, Cost], before: dict[str, Cost], growth: float) -> list[str]:
    """The noticeable steps that outgrew the data, or were stopped."""
    stopped = {name for name, cost in costs.items() if not cost.finished}
    allowed = {name: max(NOTICEABLE_SECONDS, JUMP * growth * cost.seconds) for name, cost in before.items()}
    return [name for name, cost in costs.items() if name in stopped or cost.seconds > allowed.get(name, math.inf)]


def rows(shapes: list[Shape], names: list[str], limit: float) -> Iterator[Sequence[object]]:
    before: dict[str, Cost] = {}
    for previous, shape in zip([shapes[0], *shapes], shapes):
        costs = dict(costs_of(shape, names, limit))
        for name, cost in costs.items():
            if cost.seconds > NOTICEABLE_SECONDS:
                print(f"{shape!s:50} {name:26} {cost!s:10} deaf for {cost.deaf:.2f} s", flush=True)
        jumped = jumps(costs, before, max(1, shape.cells / previous.cells))
        yield [
            shape,
            *(costs.get(name, "") for name in USUAL),
            ", ".join(f"`{name}`" for name in jumped) if len(jumped) <= MOST_NAMED else f"{len(jumped)} steps",
            f"{max(cost.deaf for cost in costs.values()):.1f} s",
        ]
        before = costs


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("series", nargs="*", help=f"from: {' '.join(SERIES)}")
    parser.add_argument("--steps", nargs="+", choices=step_names(), metavar="STEP", help="fit, se=cr2, mundlak, ...")
    parser.add_argument("--limit", type=float, default=2, help="the seconds after which a step is stopped")
    asked = parser.parse_args()
    if set(asked.series) - set(SERIES):
        parser.error(f"Choose series from: {' '.join(SERIES)}.")
    names = asked.steps or step_names()
    found = [row for series in asked.series or SERIES for row in rows(SERIES[series], names, asked.limit)]
    print(pages.table(["Panel", "Fit", "`diagnose()`", "`estimates()`", "Jumps", "Longest wait for Ctrl-C"], found))


if __name__ == "__main__":
    main()
