"""Draws the library's plot data with matplotlib."""

from __future__ import annotations

import base64
import io
import itertools
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._errors import PanelError, optional_module

KINDS = ("correlations", "heatmap", "eigenvalues")
PAGE_KINDS = ("period_means", "autocorrelations", "intervals", *KINDS)
MOST_COLUMNS, LETTERS_ACROSS = 3, 44
BLUE, RED = "#3b6ea5", "#b2182b"
FIT_COLOURS = (BLUE, RED, "#1b7837", "#b8860b", "#762a83", "#4d4d4d")
FIT_MARKERS = "osD^v"
MOST_LABELS, LONGEST_LABEL = 50, 22

# matplotlib would otherwise read dollar signs in names as mathematics.
AS_TEXT = {"parse_math": False, "usetex": False}


def show(pictures: Sequence[tuple[str, Mapping[str, Any]]], ax: Any) -> Any:
    if ax is None:
        pyplot = optional_module("matplotlib.pyplot", "Plotting")
        columns, rows = min(MOST_COLUMNS, len(pictures)), -(-len(pictures) // MOST_COLUMNS)
        figure = pyplot.figure(figsize=(6.4 * columns, 5.6 * rows), layout="constrained")
        axes = [figure.add_subplot(rows, columns, k + 1) for k in range(len(pictures))]
    elif len(pictures) == 1:
        axes = [ax]
    else:
        raise PanelError(f"One axes takes one picture, and this is {len(pictures)}. Name a kind, or leave out ax.")
    for target, (kind, data) in zip(axes, pictures):
        _draw(target, kind, data, f"\n\n{textwrap.fill(data['caption'], 78)}")
    return axes[0].figure


def png_in_base64(kind: str, data: Mapping[str, Any]) -> str:
    """Small enough to be read on a phone. The page has the caption."""
    size = 4.6, {"heatmap": 4.2, "intervals": 2.6}.get(kind, 3.1)
    figure = optional_module("matplotlib.figure", "Plotting").Figure(size, layout="constrained")
    _draw(figure.subplots(), kind, data, "")
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(image, format="png", dpi=190, metadata={"Software": None})
    return base64.b64encode(image.getvalue()).decode()


def coefficients(data: Mapping[str, Any], ax: Any) -> Any:
    if ax is None:
        ax = optional_module("matplotlib.pyplot", "Plotting").figure(figsize=_size(data), layout="constrained").gca()
    _draw_coefficients(ax, data)
    return ax.figure


def save_coefficients(data: Mapping[str, Any], path: str) -> None:
    figure = optional_module("matplotlib.figure", "Plotting").Figure(_size(data), layout="constrained")
    _draw_coefficients(figure.subplots(), data)
    figure.savefig(path, dpi=200)


def _size(data: Mapping[str, Any]) -> tuple[float, float]:
    rows = len(data["ticks"]) * (0.2 + 0.1 * len(data["fits"]))
    return 6.8, 4.6 if data["axis"] is not None else min(40, 2.2 + rows)


def _draw_coefficients(ax: Any, data: Mapping[str, Any]) -> None:
    """An event study's terms go across, and any others down."""
    across = data["axis"] is not None

    def draw(places: Any, values: Any, **style: Any) -> Any:
        return ax.plot(*((places, values) if across else (values, places)), linestyle="", markersize=5, **style)[0]

    (ax.axhline if across else ax.axvline)(0, color="0.5", linewidth=0.8)
    keys = []
    for fit, colour, marker in zip(data["fits"], itertools.cycle(FIT_COLOURS), itertools.cycle(FIT_MARKERS)):
        place, value, lower, upper, is_reference = (
            np.array([point[field] for point in fit["points"]], float)
            for field in ("place", "value", "lower", "upper", "is_reference")
        )
        estimated = is_reference == 0
        lines = ["dashed" if point["is_dashed"] else "solid" for point in fit["points"] if not point["is_reference"]]
        (ax.vlines if across else ax.hlines)(place[estimated], lower[estimated], upper[estimated], colour, lines)
        keys.append(draw(place[estimated], value[estimated], color=colour, marker=marker))
        draw(place[~estimated], value[~estimated], color=colour, marker=marker, markerfacecolor="white")
    if len(keys) > 1:
        # The names are set afterwards, since matplotlib leaves out one that starts with an underscore.
        legend = ax.legend(keys, [" "] * len(keys), frameon=False, fontsize=9, loc="upper left", bbox_to_anchor=(1, 1))
        for text, fit in zip(legend.get_texts(), data["fits"]):
            text.set(text=textwrap.fill(fit["name"], 18), **AS_TEXT)

    if across:
        ax.set_xticks(data["ticks"], data["labels"], **AS_TEXT)
        ax.set(xlim=data["limits"], ylabel="coefficient")
    else:
        ax.set_yticks(data["ticks"], [textwrap.fill(label, 30) for label in data["labels"]], **AS_TEXT)
        ax.set_ylim(data["limits"][::-1])
    _frame(ax, data["title"], f"{data['axis'] if across else 'coefficient'}\n\n{textwrap.fill(data['caption'], 70)}")


def _draw(ax: Any, kind: str, data: Mapping[str, Any], caption: str) -> None:
    painters = {"correlations": _histogram, "heatmap": _heatmap, "eigenvalues": _eigenvalues, "power": _power}
    label = {**painters, "intervals": _intervals}.get(kind, _banded)(ax, data)
    _frame(ax, data["title"], f"{label}{caption}".lstrip("\n"))


def _frame(ax: Any, title: str, below: str) -> None:
    ax.set_title(title, loc="left", fontweight="bold", fontsize=11, **AS_TEXT)
    ax.set_xlabel(below, fontsize=9, **AS_TEXT)
    for side in ("top", "right"):
        ax.spines[side].set_visible(False)


def _histogram(ax: Any, data: Mapping[str, Any]) -> str:
    ax.stairs(data["values"], data["edges"], fill=True, color=BLUE, alpha=0.6, label="observed")
    ax.plot(data["null_x"], data["null_density"], color=RED, label="under independence")
    ax.set_ylabel("density")
    ax.margins(y=0.3)
    ax.locator_params("x", nbins=5)
    ax.set_ylim(bottom=0)
    ax.legend(frameon=False, loc="upper left")
    return "correlation between two units"


def _heatmap(ax: Any, data: Mapping[str, Any]) -> str:
    labels = [label if len(label) <= LONGEST_LABEL else label[: LONGEST_LABEL - 1] + "…" for label in data["labels"]]
    cells = np.array(data["values"], dtype=float).reshape(len(labels), -1)
    ax.set_facecolor("0.75")
    image = ax.imshow(cells, cmap="RdBu_r", vmin=-1, vmax=1, interpolation="nearest")
    ax.figure.colorbar(image, ax=ax, shrink=0.8, label="correlation")
    shown = labels if len(labels) <= MOST_LABELS else []
    style = {"fontsize": 8 if len(shown) <= 25 else 5.5, **AS_TEXT}
    ax.set_xticks(range(len(shown)), shown, rotation=90, **style)
    ax.set_yticks(range(len(shown)), shown, **style)
    return ""


def _eigenvalues(ax: Any, data: Mapping[str, Any]) -> str:
    ax.plot(range(1, len(data["values"]) + 1), data["values"], "o", color=BLUE, markersize=4, label="observed")
    ax.axhline(data["edge"], color=RED, label="Marchenko–Pastur edge")
    ax.xaxis.get_major_locator().set_params(integer=True)
    ax.set_ylabel("eigenvalue")
    ax.set_ylim(0, 1.25 * max(data["edge"], data["values"][0]))
    ax.legend(frameon=False, loc="upper right")
    return "rank"


def _banded(ax: Any, data: Mapping[str, Any]) -> str:
    places, labels = range(len(data["labels"])), data["labels"]
    ax.fill_between(places, data["lower"], data["upper"], color=RED, alpha=0.15, linewidth=0)
    ax.axhline(0, color="0.5", linewidth=0.8)
    ax.plot(places, data["values"], "o-", color=BLUE, markersize=4 if len(labels) <= MOST_LABELS else 0)
    step = max(1, len(labels) * (max(map(len, labels)) + 2) // LETTERS_ACROSS + 1)
    ax.set_xticks(places[::step], labels[::step], **AS_TEXT)
    return str(data["axis"])


def _intervals(ax: Any, data: Mapping[str, Any]) -> str:
    places = range(len(data["labels"]))
    colours = [RED if label.endswith("(auto)") else BLUE for label in data["labels"]]
    ax.hlines(places, np.array(data["lower"], float), np.array(data["upper"], float), colours, linewidth=2)
    ax.scatter(data["values"], places, 18, colours)
    low, high = ax.get_xlim()
    ax.axvline(0, color="0.5", linewidth=0.8)
    ax.set(xlim=(low, high), ylim=(len(places) - 0.5, -0.5))
    ax.locator_params("x", nbins=5)
    ax.set_yticks(places, data["labels"])
    return ""


def _power(ax: Any, data: Mapping[str, Any]) -> str:
    for id, rates in data["rates"].items():
        ax.errorbar(data["values"], rates, 1.96 * np.array(data["errors"][id]), marker="o", markersize=4, label=id)
    ax.axhline(data["level"], color="0.5", linestyle="--", linewidth=1)
    ax.set_ylabel("rejection rate")
    ax.set_ylim(0, 1.02)
    ax.legend(frameon=False, loc="center right")
    return str(data["setting"])
