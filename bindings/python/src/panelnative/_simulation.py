from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from . import _abi, _dask, _native, _plots
from ._errors import FORMAT_VERSION, PanelError, PanelWarning, require_readable, warn_of, warnings_of
from ._results import Document, data_frame, number


class Template(Protocol):
    """A fit, whose panel the draws imitate."""

    def _packed(self) -> _abi.Fitted:
        """As the library takes it."""


class Simulation(Document):
    """Rejection rates and raw draws. The dicts are keyed by test id."""

    def __init__(self, text: str, draws: NDArray[np.float64], given: Mapping[str, Any]) -> None:
        super().__init__(text)
        self._draws, self._given = draws, dict(given)

    def _rates(self, field: str) -> dict[str, float]:
        return {test["id"]: number(test[field]) for test in self._document["simulation"]["tests"]}

    def _columns(self, field: str) -> dict[str, NDArray[np.float64]]:
        summary = self._document["simulation"]
        return {test["id"]: self._draws[test[field] :: summary["width"]].copy() for test in summary["tests"]}

    @property
    def rejection_rate(self) -> dict[str, float]:
        """For each test, the share of draws that it rejects."""
        return self._rates("rejection_rate")

    @property
    def standard_error(self) -> dict[str, float]:
        """The Monte Carlo standard error of each rejection rate."""
        return self._rates("standard_error")

    @property
    def size_adjusted_power(self) -> dict[str, float]:
        """Against the critical value of the same draws with the null made true; NaN if it is true already."""
        return self._rates("size_adjusted_power")

    @property
    def warning_rate(self) -> dict[str, float]:
        """The share of results that carried a warning about an assumption; of verdicts, that could not tell."""
        return self._rates("warning_rate")

    @property
    def statistics(self) -> dict[str, NDArray[np.float64]]:
        """One for each draw; NaN, with a warning, where the test did not apply."""
        return self._columns("statistic_column")

    @property
    def pvalues(self) -> dict[str, NDArray[np.float64]]:
        """For each test, every draw's p-value."""
        return self._columns("pvalue_column")

    @property
    def moments(self) -> list[dict[str, Any]]:
        """With `moments=True`: each estimator's truth, mean, standard deviation and 95% coverage."""
        return [dict(row) for row in self._document["simulation"]["moments"]]

    @property
    def warnings(self) -> list[PanelWarning]:
        """Of draws in which a test did not apply."""
        return list(warnings_of(self._document["simulation"]["warnings"]))

    def panel(self, draw: int = 0) -> Any:
        """One draw's panel, counted from 0, as a pandas frame of unit, time, y, x1, x2 and so on."""
        if "design" not in self._given:
            raise PanelError("Only a named design has panels to hand out.")
        if draw != int(draw):
            raise PanelError(f"The draw must be a whole number, not {draw!r}.")
        return data_frame(_native.call_for_table("pn_simulate_panel", _native.options(self._given), int(draw))[0])

    def to_frame(self) -> Any:
        """A pandas frame with a row for each test."""
        return data_frame(self._table(), "id") if self._document["simulation"]["tests"] else data_frame([])

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "draws": self._draws, "settings": self._given}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._draws, self._given = state["draws"], state["settings"]


@dataclass(frozen=True, repr=False)
class PowerCurve:
    """A simulation at each of one setting's values."""

    setting: str
    values: tuple[float, ...]
    simulations: tuple[Simulation, ...]

    @property
    def rejection_rate(self) -> dict[str, list[float]]:
        """For each test, its rate at each value."""
        return {id: [run.rejection_rate[id] for run in self.simulations] for id in self.simulations[0].rejection_rate}

    def to_frame(self) -> Any:
        """A pandas frame of rejection rates, with a row for each value and a column for each test."""
        return data_frame({self.setting: self.values, **self.rejection_rate}, self.setting)

    def plot(self, *, ax: Any = None) -> Any:
        """Draws the rates with their 95% Monte Carlo intervals, and returns the matplotlib figure."""
        data = {
            "title": "Power",
            "caption": "Bars are 95% Monte Carlo intervals; the dashed line is the level.",
            "setting": self.setting,
            "values": self.values,
            "rates": self.rejection_rate,
            "errors": {id: [run.standard_error[id] for run in self.simulations] for id in self.rejection_rate},
            "level": self.simulations[0]._document["simulation"]["level"],
        }
        return _plots.show([("power", data)], ax)

    def __repr__(self) -> str:
        rows = [[self.setting, *map(str, self.values)]]
        rows += [[id, *(f"{rate:.1%}" for rate in rates)] for id, rates in self.rejection_rate.items()]
        width = max(len(row[0]) for row in rows)
        return "\n".join(row[0].ljust(width) + "".join(f"{cell:>8}" for cell in row[1:]) for row in rows)

    def __getstate__(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, **vars(self)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        require_readable(state)
        vars(self).update({name: state[name] for name in ("setting", "values", "simulations")})


def simulate(
    design: str,
    *,
    tests: Iterable[str] | None = None,
    reps: int = 2000,
    seed: int = 1,
    client: Any = None,
    **settings: Any,
) -> Simulation:
    """Draws panels from a design and runs tests on each.

    `design` is "li_yao", "huang_li_yao", "baltagi_feng_kao", "baltagi_kao_peng", "wu_li", "persistent" or
    "custom", and `settings` such as n, T, errors, dependence, ar and missing change its parts. `tests` may include
    "verdict". A seed gives the same result on any number of threads, and across a Dask `client`.
    """
    return run({"design": design, "tests": tests, "reps": reps, "seed": seed, "client": client, **settings}, None)


def power_curve(design: str, setting: str, values: Iterable[float], **settings: Any) -> PowerCurve:
    """`simulate` at each of a setting's values, such as power_curve("li_yao", "h", [0, 1, 2, 3])."""
    return sweep(setting, values, {"design": design, **settings}, None)


def sweep(setting: str, values: Iterable[float], settings: Mapping[str, Any], fit: Template | None) -> PowerCurve:
    points = tuple(np.asarray(list(values)).tolist())
    if not points:
        raise PanelError(f"A power curve needs at least one value of {setting!r}.")
    if settings.get(setting) is not None:
        warn_of("unused_option", f"The curve varies {setting!r}, so that argument has no effect.", "Leave it out.")
    return PowerCurve(setting, points, tuple(run({**settings, setting: value}, fit) for value in points))


def run(arguments: Mapping[str, Any], fit: Template | None) -> Simulation:
    settings = {"reps": 2000, **{name: value for name, value in arguments.items() if value is not None}}
    client, tests = settings.pop("client", None), settings.get("tests")
    if isinstance(tests, Iterable) and not isinstance(tests, str):
        settings["tests"] = list(tests)
    if fit is not None and settings.pop("design", None) is not None:
        message = "The option design has no effect: the draws imitate the fit's panel."
        warn_of("unused_option", message, "Leave it out, or call simulate.")
    job = _Job(settings, fit)
    if client is None:
        draws = job.draw(0, -1)
    else:
        job.draw(0, 0)
        draws = np.concatenate(_dask.draw_ranges(client, _Job.draw, job, int(float(settings["reps"]))))
    text = _native.call_for_text("pn_simulate_summary", *job.packed(), draws.ctypes.data, draws.nbytes)
    return Simulation(text, draws, settings)


class _Job:
    def __init__(self, settings: Mapping[str, Any], fit: Template | None) -> None:
        self._settings, self._fit = settings, fit

    def packed(self) -> tuple[Any, Any]:
        return _native.options(self._settings), None if self._fit is None else self._fit._packed()

    def draw(self, first: int, count: int) -> NDArray[np.float64]:
        return _native.call("pn_simulate", *self.packed(), first, count)[0].view(np.float64)
