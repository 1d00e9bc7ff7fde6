"""Measures the sizes, powers and warning rates in docs/choosing.md, and fails if a promise there is broken."""

import sys
from typing import Any

import panelnative as pn
from scripts import pages

DESIGNS: dict[str, dict[str, Any]] = {
    "independent errors": dict(n=100, T=50),
    "AR(0.2)": dict(n=100, T=50, ar=0.2),
    "AR(0.5)": dict(n=100, T=50, ar=0.5),
    "AR(0.9)": dict(n=50, T=30, ar=0.9),
    "each unit's AR from U(0, 0.8)": dict(n=400, T=20, ar_max=0.8),
    "random walk": dict(n=100, T=50, ar=1),
    "2 periods in 10 three times as wide": dict(n=100, T=50, volatility=3),
    "`twoways`": dict(n=100, T=50, model="twoways"),
    "`twoways`, equal variances": dict(n=100, T=50, model="twoways", variances="equal"),
    "`twoways`, AR(0.5)": dict(n=100, T=50, model="twoways", ar=0.5),
    "`heterogeneous`, short": dict(n=200, T=12, slopes="heterogeneous"),
    "`heterogeneous`, many units": dict(n=1000, T=20, slopes="heterogeneous"),
    "`heterogeneous`, AR(0.9)": dict(n=100, T=50, slopes="heterogeneous", ar=0.9),
    "small": dict(n=20, T=20),
    "χ²(1) errors": dict(n=500, T=10, errors="chi2"),
}
ALTERNATIVES: dict[str, dict[str, Any]] = {
    "dense, h = 3": dict(h=3),
    "dense, h = 3, AR(0.5)": dict(h=3, ar=0.5),
    "dense, h = 3, 15% missing": dict(h=3, missing=0.15),
    "dense, h = 3, `twoways`": dict(h=3, model="twoways"),
    "3 units share a factor": dict(dependence="sparse"),
    "10 units share a factor": dict(dependence="less_sparse"),
    "spatial autoregression, δ = 0.1": dict(dependence="sar", delta=0.1),
}
OURS, SHOWN = ["lm_split", "verdict"], ["rlm", "pet", "cd", "cd_serial", "cd_w"]
PUBLISHED = [
    id
    for id, test in pn.catalogue().items()
    if test.family in ("dependence", "sphericity")
    and test.distribution != "none"
    and "own" not in test.reference.split(";")[0].split()
]
WITH_GAPS = [id for id in PUBLISHED if not pn.catalogue()[id].balanced_only]


def percent(share: float) -> str:
    return f"{100 * share:.1f}" if share < 0.1 else f"{100 * share:.0f}"


def sizes(broken: list[str]) -> None:
    rows, ours, oversized, clean = [], [], [], 0.0
    for name, settings in DESIGNS.items():
        settings = {"variances": "chi2", **settings}
        full, gappy = (
            pn.simulate("custom", tests=OURS + tests, missing=missing, **settings)
            for missing, tests in ((0, PUBLISHED), (0.15, WITH_GAPS))
        )
        own = [run.rejection_rate[id] for run in (full, gappy) for id in OURS]
        rows.append(
            [
                f"{name} ({settings['n']}, {settings['T']})",
                *map(percent, [*map(full.rejection_rate.__getitem__, SHOWN), *own]),
            ]
        )
        ours += own
        oversized += [
            (run.warning_rate[id], f"`{id}` on {name}")
            for run in (full, gappy)
            for id, rate in run.rejection_rate.items()
            if rate > 0.2
        ]
        clean = full.warning_rate["rlm"] if name == "independent errors" else clean
    header = [
        "Design (n, T)",
        *(f"`{id}`" for id in SHOWN),
        "`lm_split`",
        "Verdict",
        "`lm_split`, 15% missing",
        "Verdict, 15% missing",
    ]
    pages.replace(
        "choosing.md",
        "sizes",
        pages.table(header, rows)
        + (
            f"\n\n`lm_split` and the verdict lie between {percent(min(ours))}% and {percent(max(ours))}%; "
            f"{sum(0.04 <= rate <= 0.06 for rate in ours)} of their {len(ours)} cells are within 4–6%.\n"
            f"Over all {len(PUBLISHED)} published dependence and sphericity tests, "
            f"{len(oversized)} cells have a size above 20%. "
            f"In each, at least {min(oversized)[0]:.1%} of the results carried a warning "
            f"(the lowest is {min(oversized)[1]}).\n"
            f"With independent errors, {clean:.1%} of `rlm` results carried one."
        ),
    )
    broken += ["sizes within 3–8%"] * (min(ours) < 0.03 or max(ours) > 0.08)
    broken += [f"warnings for {where}" for rate, where in oversized if rate < 0.9] + ["few false warnings"] * (
        clean > 0.1
    )


def powers(broken: list[str]) -> None:
    tests, rows = [*OURS, "rlm", "pet", "cd", "max"], []
    for name, settings in ALTERNATIVES.items():
        valid = OURS if {"ar", "missing", "model"} & set(settings) else tests
        rates = pn.simulate("li_yao", n=100, T=100, tests=valid, **settings).rejection_rate
        rows.append([name, *(percent(rates[id]) if id in rates else "" for id in tests)])
        if set(settings) in ({"h"}, {"h", "ar"}) and (
            rates["lm_split"] < 0.65 or rates["verdict"] < (0.65 if "ar" in settings else 0.9)
        ):
            broken.append(f"power for {name}")
    pages.replace(
        "choosing.md",
        "powers",
        pages.table(["Dependence", "`lm_split`", "Verdict", *(f"`{id}`" for id in tests[2:])], rows),
    )


def moments(broken: list[str]) -> None:
    rows = []
    for errors in "normal", "t", "chi2":
        found = pn.simulate("wu_li", n=500, T=10, sigma_mu=1, sigma_eta=1, errors=errors, moments=True).moments
        rows.append([{"t": "t(5)", "chi2": "χ²(1)"}.get(errors, errors), *(f"{row['coverage']:.1%}" for row in found)])
        if errors == "normal" and not all(0.92 <= row["coverage"] <= 0.97 for row in found if row["quantity"] == "2"):
            broken.append("coverage of the variances")
    header = ["Errors", "Error: variance", "third", "fourth", "Effect: variance", "third", "fourth"]
    pages.replace("choosing.md", "moments", pages.table(header, rows))


if __name__ == "__main__":
    promises: list[str] = []
    for study in sizes, powers, moments:
        study(promises)
    sys.exit(f"Broken: {'; '.join(promises)}" if promises else 0)
