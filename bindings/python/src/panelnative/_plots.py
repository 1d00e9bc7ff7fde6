"""Draws the library's plot data with matplotlib."""

from __future__ import annotations

import base64
import io
import textwrap
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ._errors import PanelError, optional_module

KINDS = ("correlations", "heatmap", "eigenvalues")
BLUE, RED = "#3b6ea5", "#b2182b"
MOST_LABELS, LONGEST_LABEL = 50, 22


def show(pictures: Sequence[tuple[str, Mapping[str, Any]]], ax: Any) -> Any:
    if ax is None:
        pyplot = optional_module("matplotlib.pyplot", "Plotting")
        axes = pyplot.subplots(
            1, len(pictures), figsize=(6.4 * len(pictures), 5.6), squeeze=False, layout="constrained"
        )[1][0]
    elif len(pictures) == 1:
        axes = [ax]
    else:
        raise PanelError(f"One axes takes one picture; choose a kind from: {', '.join(KINDS)}.")
    for target, (kind, data) in zip(axes, pictures):
        _draw(target, kind, data)
    return axes[0].figure


def png_in_base64(kind: str, data: Mapping[str, Any]) -> str:
    figure = optional_module("matplotlib.figure", "Plotting").Figure(
        (7, 6.6 if kind == "heatmap" else 4.4), layout="constrained"
    )
    _draw(figure.subplots(), kind, data)
    image = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure.savefig(image, format="png", dpi=130, metadata={"Software": None})
    return base64.b64encode(image.getvalue()).decode()


def _draw(ax: Any, kind: str, data: Mapping[str, Any]) -> None:
    label = {"correlations": _histogram, "heatmap": _heatmap, "eigenvalues": _eigenvalues, "power": _power}[kind](
        ax, data
    )
    ax.set_title(data["title"], loc="left", fontweight="bold")
    ax.set_xlabel(f"{label}\n\n{textwrap.fill(data['caption'], 78)}".lstrip("\n"), fontsize=9)
    for side in ("top", "right"):
        ax.spines[side].set_visible(False)


def _histogram(ax: Any, data: Mapping[str, Any]) -> str:
    ax.stairs(data["values"], data["edges"], fill=True, color=BLUE, alpha=0.6, label="observed")
    ax.plot(data["null_x"], data["null_density"], color=RED, label="under independence")
    ax.set_ylabel("density")
    ax.margins(y=0.15)
    ax.set_ylim(bottom=0)
    ax.legend(frameon=False, loc="upper left")
    return "correlation between two units"


def _heatmap(ax: Any, data: Mapping[str, Any]) -> str:
    labels = [label if len(label) <= LONGEST_LABEL else label[: LONGEST_LABEL - 1] + "…" for label in data["labels"]]
    cells = np.array(data["values"], dtype=float).reshape(len(labels), -1)
    ax.set_facecolor("0.75")
    image = ax.imshow(cells, cmap="RdBu_r", vmin=-1, vmax=1, interpolation="nearest")
    ax.figure.colorbar(image, ax=ax, shrink=0.8, label="correlation")
    # Names stay text: matplotlib would otherwise read dollar signs as mathematics.
    shown = labels if len(labels) <= MOST_LABELS else []
    style = {"fontsize": 8 if len(shown) <= 25 else 5.5, "parse_math": False, "usetex": False}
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


def _power(ax: Any, data: Mapping[str, Any]) -> str:
    for id, rates in data["rates"].items():
        ax.errorbar(data["values"], rates, 1.96 * np.array(data["errors"][id]), marker="o", markersize=4, label=id)
    ax.axhline(data["level"], color="0.5", linestyle="--", linewidth=1)
    ax.set_ylabel("rejection rate")
    ax.set_ylim(0, 1.02)
    ax.legend(frameon=False, loc="center right")
    return str(data["setting"])
