"""Results are read-only views of the JSON that the library returns, and are pickled as that JSON."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from . import _native
from ._balanced import BalancedPart, part_of
from ._errors import FORMAT_VERSION, PanelError, PanelWarning, optional_module, require_readable, warnings_of


def data_frame(rows: Any, index: str | list[str] | None = None) -> Any:
    frame = optional_module("pandas", "A data frame").DataFrame(rows)
    return frame.set_index(index) if index and len(frame) else frame


def number(value: float | None) -> float:
    return math.nan if value is None else float(value)


class Document:
    """What every result can do: print itself, and write itself in other formats."""

    def __init__(self, text: str, test: str | None = None) -> None:
        self._text, self._test = text, test
        self._document: dict[str, Any] = json.loads(text)

    def to_text(self) -> str:
        """As plain text, in full. Printed, a diagnosis keeps to one screen."""
        return self._render("table")

    def to_markdown(self) -> str:
        """As Markdown."""
        return self._render("markdown")

    def to_latex(self) -> str:
        """As a LaTeX fragment, which needs the booktabs package."""
        return self._render("latex")

    def to_csv(self) -> str:
        """The main table, with full precision."""
        return self._render("csv")

    def to_json(self) -> str:
        """Everything, as strict JSON."""
        return self._render("json")

    def _render(self, format: str, **settings: Any) -> str:
        return _native.call_for_text(
            "pn_format",
            self._text.encode(),
            _native.options({"format": format, "test": self._test, "language": "python", **settings}),
        )

    def _table(self) -> dict[str, list[Any]]:
        """The result's table, as the library lays it out."""
        columns = json.loads(self._render("data"))["columns"]
        return {
            column["name"]: [
                math.nan if value is None and column["type"] == "number" else value for value in column["values"]
            ]
            for column in columns
        }

    def __repr__(self) -> str:
        return self._render("table", full=False).rstrip("\n")

    def _repr_html_(self) -> str:
        # Jupyter would read text between dollar signs as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{self._render("html")}</div>'

    def __eq__(self, other: object) -> bool:
        return isinstance(other, type(self)) and self.to_json() == other.to_json()

    def __hash__(self) -> int:
        return hash(self.to_json())

    def __getstate__(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, "report": self._text, "test": self._test}

    def __setstate__(self, state: dict[str, Any]) -> None:
        require_readable(state)
        Document.__init__(self, state["report"], state["test"])


class TestResult(Document):
    """One test's statistic, p-value and warnings."""

    __test__ = False

    @property
    def _fields(self) -> Any:
        return next(test for test in self._document["tests"] if test["id"] == self._test)

    @property
    def id(self) -> str:
        """As in the catalogue."""
        return str(self._test)

    @property
    def name(self) -> str:
        """In words."""
        return str(self._fields["name"])

    @property
    def statistic(self) -> float:
        """Its value."""
        return float(self._fields["statistic"])

    @property
    def pvalue(self) -> float | None:
        """None for the descriptive rho and abs_rho."""
        pvalue = self._fields["pvalue"]
        return None if pvalue is None else float(pvalue)

    @property
    def df(self) -> int | tuple[int, ...] | None:
        """One number for a chi-squared test, two for an F test, and otherwise None."""
        values = tuple(int(value) for value in self._fields["df"])
        return values[0] if len(values) == 1 else values or None

    @property
    def alternative(self) -> str | None:
        """The tail: "greater", "less" or "two-sided"."""
        tail: str | None = self._fields["alternative"]
        return tail

    @property
    def note(self) -> str | None:
        """What every user of this test should know."""
        note: str | None = self._fields["note"]
        return note

    @property
    def details(self) -> dict[str, Any]:
        """The units and periods used, and figures particular to the test."""
        fields = self._fields
        pair = {"pair": tuple(fields["pair"])} if fields["pair"] else {}
        return {"units": fields["units"], "periods": fields["periods"], **fields["details"], **pair}

    @property
    def balanced_part(self) -> BalancedPart | None:
        """Its units and periods, if `balanced=True` made it run on part of the panel."""
        return part_of(self.id, self._document)

    @property
    def warnings(self) -> list[PanelWarning]:
        """Those of the fit, and any doubts about this test."""
        return list(warnings_of(self._fields["warnings"]))


@dataclass(frozen=True)
class Verdict:
    """What to conclude about cross-sectional dependence. `dependence` is None where the answer is "cannot tell".

    `kind` is "common_shock", "many_correlations" or "few_pairs", and `pairs` names those few. The panel would show a
    mean correlation of `detectable_correlation`, or one of `detectable_mixed_correlation` in either sign, 80% of the
    time.
    """

    test: str | None
    reliable: bool
    dependence: bool | None
    pvalue: float | None
    reason: str
    text: str
    mean_correlation: float | None = None
    chance_mean_correlation: float | None = None
    mean_abs_correlation: float | None = None
    chance_mean_abs_correlation: float | None = None
    sampled_units: int | None = None
    top_pairs: tuple[tuple[str, str, float], ...] = ()
    kind: str | None = None
    pairs: tuple[tuple[str, str, float], ...] = ()
    detectable_correlation: float | None = None
    detectable_mixed_correlation: float | None = None

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class NextStep:
    """What to do after a diagnosis: fit `model` if there is one, and otherwise report standard errors `se`.

    `widening` says, for each term, how many times as wide its interval is as the one clustered by unit.
    `absorb` is an effect to add to that model, such as "industry^year".
    """

    model: str | None
    se: str | None
    text: str
    call: str | None
    widening: dict[str, float]
    absorb: str | None = None

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True)
class Answer:
    """One question's `answer` in a few words, and the `test` behind it. `found` is None for "cannot tell"."""

    answer: str
    found: bool | None
    test: str | None
    text: str
    advice: str | None = None

    def __str__(self) -> str:
        return self.text


class Report(Document, Mapping[str, TestResult]):
    """Several tests, by id, with the verdict if it was asked for. The default one prints short: see `to_text`."""

    def __iter__(self) -> Iterator[str]:
        return (test["id"] for test in self._document["tests"])

    def __len__(self) -> int:
        return len(self._document["tests"])

    def __getitem__(self, id: str) -> TestResult:
        known = list(self)
        wanted = id if id in known else _aliases().get(id, id)
        if wanted not in known:
            raise _NotInReport(self.skipped.get(wanted, f"The report has no test {id!r}. It has: {', '.join(known)}."))
        return TestResult(self._text, wanted)

    @property
    def skipped(self) -> dict[str, str]:
        """The reason for each test that was not run."""
        return {test["id"]: test["reason"] for test in self._document["skipped"]}

    @property
    def verdict(self) -> Verdict | None:
        """On cross-sectional dependence; None unless it was asked for."""
        verdict = self._document.get("verdict")
        if verdict is None:
            return None
        fields = {**verdict, **(verdict["size"] or {})}
        for name in "top_pairs", "pairs":
            fields[name] = tuple((p["first"], p["second"], p["correlation"]) for p in fields.get(name) or [])
        return Verdict(**{name: value for name, value in fields.items() if name in Verdict.__annotations__})

    @property
    def answers(self) -> dict[str, Answer]:
        """By family, such as "serial_correlation", "heteroskedasticity", "fixed_or_random" or "slopes"."""
        rows = self._document.get("conclusions", [])
        return {row["family"]: Answer(*map(row.get, ("answer", "found", "test", "text", "advice"))) for row in rows}

    @property
    def next_step(self) -> NextStep | None:
        """The default diagnosis's advice on the model and the standard errors."""
        step = self._document.get("next_step")
        if step is None:
            return None
        widening = {row["term"]["name"]: number(row["over_unit"]) for row in step["intervals"]}
        call = step["calls"].get("python")
        return NextStep(step["model"], step["se"], step["text"], call, widening, step.get("absorb"))

    @property
    def effects(self) -> str | None:
        """Which effects to model: "pooled", "individual", "time" or "twoways". It keeps those that are in doubt.

        None if the question was not asked, as of bare residuals.
        """
        choice: str | None = self._document.get("effects", {}).get("choice")
        return choice

    def to_frame(self) -> Any:
        """A pandas frame with a row for each test, run or not."""
        table = self._table()
        table.update(df=[self[id].df if id in self else None for id in table["id"]], note=table["remark"])
        return data_frame(table, "id").reindex(columns=["statistic", "pvalue", "df", "alternative", "warnings", "note"])


def _aliases() -> dict[str, str]:
    entries = json.loads(_native.call_for_text("pn_catalogue"))["catalogue"]
    return {alias: entry["id"] for entry in entries for alias in entry["aliases"]}


class _NotInReport(KeyError, PanelError):
    __str__ = PanelError.__str__


class Moments(Document):
    """Moments by order 2, 3 and 4, and by "skewness" and "kurtosis" (3 for a normal).

    The last two are NaN, with a warning, where the variance is estimated as negative.
    """

    def _column(self, component: str, field: str) -> dict[int | str, float]:
        return {
            int(row["quantity"]) if row["quantity"].isdigit() else row["quantity"]: number(row[field])
            for row in self._document["moments"]["estimates"]
            if row["component"] == component
        }

    @property
    def error(self) -> dict[int | str, float]:
        """The error's moments."""
        return self._column("error", "estimate")

    @property
    def individual(self) -> dict[int | str, float]:
        """The individual effect's moments."""
        return self._column("individual", "estimate")

    @property
    def error_se(self) -> dict[int | str, float]:
        """The standard errors of `error`."""
        return self._column("error", "standard_error")

    @property
    def individual_se(self) -> dict[int | str, float]:
        """The standard errors of `individual`."""
        return self._column("individual", "standard_error")

    @property
    def warnings(self) -> list[PanelWarning]:
        """Any doubts about the estimates."""
        return list(warnings_of(self._document["moments"]["warnings"]))

    def to_frame(self) -> Any:
        """A pandas frame of the estimates, standard errors and 95% intervals."""
        return data_frame(self._table(), ["component", "quantity"])
