"""Measures the sizes and warning rates in docs/checklist.md, and fails if a promise there is broken."""

import sys
from typing import Any

import panelnative as pn
from scripts import pages

DRAWS = 2000
SERIAL = [
    "serial_robust", "serial_adjusted", "born_breitung_lm", "born_breitung", "wooldridge_serial", "portmanteau",
    "bsy_serial",
]
VARIANCE = ["variance_robust", "variance_blocks", "variance_pairs", "juhl_sosa", "wald_groupwise"]
RANDOM = ["mundlak", "mundlak_trimmed", "hausman"]
SLOPES = ["slopes_robust", "slopes_paired", "f_slopes", "delta", "delta_hac"]
TESTS = [*SERIAL, *VARIANCE, *RANDOM, *SLOPES]
IN_DIAGNOSIS = [*SERIAL[:5], *VARIANCE[:4], *RANDOM[:2], *SLOPES[:3]]
WARNED_IF_REJECTING = "variance_pairs"
CAUTIOUS = "slopes_paired"
"""It takes the lesser of two statistics, so it has no least size."""
FACTOR: dict[str, Any] = dict(dependence="factor", loadings="normal")

# Each design, with the tests whose null it makes false.
DESIGNS: dict[str, tuple[dict[str, Any], list[str]]] = {
    "Independent": ({}, []),
    "T = 6, n = 500": (dict(n=500, T=6), []),
    "n = 15": (dict(n=15), []),
    "15% missing, staggered": (dict(missing=0.15, staggered=0.5), []),
    "`twoways`": (dict(model="twoways", sigma_eta=1), []),
    "t(3) errors": (dict(errors="t", df=3), []),
    "Unequal variances": (dict(variances="chi2_sd"), VARIANCE),
    "Volatility": (dict(volatility=3), []),
    "AR(0.5)": (dict(ar=0.5), SERIAL),
    "AR(0.9)": (dict(ar=0.9), SERIAL),
    "Common shock": (dict(sigma_eta=1), []),
    "Factor": (FACTOR, VARIANCE),
    "Factor in x too": (dict(FACTOR, covariates="factor"), VARIANCE),
    "Spatial": (dict(dependence="sar", delta=0.4), []),
}
ALTERNATIVES: dict[str, tuple[dict[str, Any], list[str]]] = {
    "AR(0.07)": (dict(ar=0.07), SERIAL),
    "variance follows x": (dict(theta=0.3), VARIANCE),
    "effects correlated 0.07 with x": (dict(covariates="independent", rho=0.07), RANDOM),
    "slopes spread by 0.2": (dict(slopes="heterogeneous", model="within"), SLOPES),
}
WALKS: dict[str, dict[str, Any]] = {
    "independent": {},
    "factor": FACTOR,
    "15% missing": dict(missing=0.15),
    "t(3) errors": dict(errors="t", df=3),
    "unequal variances": dict(variances="chi2_sd"),
    "volatility": dict(volatility=3),
    "negative MA": dict(ma_max=-0.8),
    "T = 12": dict(T=12),
    "n = 1,000": dict(n=1000),
}


def run(tests: list[str], settings: dict[str, Any], reps: int = DRAWS) -> pn.Simulation:
    return pn.simulate("custom", tests=tests, reps=reps, **{"n": 100, "T": 20, "k": 3, **settings})


def cell(result: pn.Simulation, id: str, where: str, broken: list[str]) -> str:
    if id not in result.rejection_rate:
        return ""
    rate, warned = result.rejection_rate[id], result.warning_rate[id]
    if id == WARNED_IF_REJECTING and rate > 0.2:
        warned /= rate
    if rate > 0.2 and warned < 0.9:
        broken.append(f"{id} on {where}: size {rate:.0%}, warned {warned:.0%}")
    return f"{100 * rate:.0f}{'†' if warned >= 0.9 else ''}"


def main() -> None:
    broken: list[str] = []
    results = {
        name: run([id for id in TESTS if id not in false], settings) for name, (settings, false) in DESIGNS.items()
    }
    for id in IN_DIAGNOSIS:
        if not 0.03 * (id != CAUTIOUS) <= results["Independent"].rejection_rate[id] <= 0.07:
            broken.append(f"{id} has size {results['Independent'].rejection_rate[id]:.1%} under its assumptions")
    tables = []
    for ids in SERIAL, VARIANCE + RANDOM, SLOPES:
        rows = [[name, *(cell(result, id, name, broken) for id in ids)] for name, result in results.items()]
        for name, (settings, tests) in ALTERNATIVES.items():
            if tests[0] in ids:
                power = run(tests, settings, DRAWS // 2).size_adjusted_power
                rows.append([f"Power: {name}", *(f"{100 * power[id]:.0f}" if id in tests else "" for id in ids)])
        tables.append(pages.table(["Errors", *(f"`{id}`" for id in ids)], rows))
    walks = [
        cell(run(["cips"], {"n": 30, "k": 1, "ar": 1, "draws": 99, **settings}, 500), "cips", name, broken)
        for name, settings in WALKS.items()
    ]
    tables.append(pages.table(["Random walks", *WALKS], [["`cips`", *walks]]))
    pages.replace("checklist.md", "checklist", "\n\n".join(tables))
    sys.exit("\n".join(broken) or None)


if __name__ == "__main__":
    main()
