"""Counts the questions that get an answer on the textbook panels of R's plm and AER packages."""

import argparse
import subprocess
import tempfile
import warnings
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import panelnative as pn

from scripts import pages


class Panel(NamedTuple):
    source: str
    unit: str
    time: str
    formula: str

    @property
    def name(self) -> str:
        return self.source.partition("::")[2]


GUNS_CONTROLS = "prisoners + density + income + population + afam + cauc + male"
ROAD_LAWS = "speed65 + speed70 + drinkage + alcohol"
PANELS = [
    Panel("plm::Grunfeld", "firm", "year", "inv ~ value + capital"),
    Panel("plm::Produc", "state", "year", "log(gsp) ~ log(pcap) + log(pc) + log(emp) + unemp"),
    Panel("plm::EmplUK", "firm", "year", "log(emp) ~ log(wage) + log(capital) + log(output)"),
    Panel("plm::Gasoline", "country", "year", "lgaspcar ~ lincomep + lrpmg + lcarpcap"),
    Panel("plm::Cigar", "state", "year", "log(sales) ~ log(price / cpi) + log(ndi / cpi)"),
    Panel("plm::Crime", "county", "year", "log(crmrte) ~ log(prbarr) + log(prbconv) + log(prbpris) + log(polpc)"),
    Panel("plm::LaborSupply", "id", "year", "lnhr ~ lnwg"),
    Panel("plm::Males", "nr", "year", "wage ~ exper + union + married"),
    Panel("plm::Snmesp", "firm", "year", "n ~ w + y"),
    Panel("plm::Parity", "country", "time", "ls ~ ld"),
    Panel("AER::Guns", "state", "year", f"log(violent) ~ law + {GUNS_CONTROLS}"),
    Panel("AER::Fatalities", "state", "year", "I(1e4 * fatal / pop) ~ beertax"),
    Panel("AER::Municipalities", "municipality", "year", "expenditures ~ revenues + grants"),
    Panel("AER::USAirlines", "firm", "year", "log(cost) ~ log(output) + log(price) + load"),
    Panel("AER::USSeatBelts", "state", "year", f"fatalities ~ {ROAD_LAWS} + log(income) + age"),
    Panel("AER::NaturalGas", "state", "year", "log(consumption) ~ log(price) + log(income) + log(heating)"),
]
QUESTIONS = {
    "dependence": "Dependence",
    "effects": "Effects",
    "serial_correlation": "Serial correlation",
    "heteroskedasticity": "Heteroskedasticity",
    "fixed_or_random": "Fixed or random",
    "slopes": "Common slopes",
}
MODELS = ("within", "twoways")


def read_all() -> dict[Panel, pd.DataFrame]:
    with tempfile.TemporaryDirectory() as folder:
        script = Path(__file__).with_suffix(".R")
        subprocess.run(["Rscript", script, folder, *(panel.source for panel in PANELS)], check=True)
        return {panel: pd.read_csv(Path(folder) / f"{panel.name}.csv") for panel in PANELS}


def answers(panel: Panel, table: pd.DataFrame, model: str) -> list[pn.Answer | None]:
    """None where the question gets no answer."""
    found = pn.fit(table, panel.formula, unit=panel.unit, time=panel.time, model=model).diagnose().answers
    return [found[family] if family in found and found[family].found is not None else None for family in QUESTIONS]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--print", action="store_true", help="print each answer, and leave the docs as they are")
    printing = parser.parse_args().print
    warnings.simplefilter("ignore")
    tables = read_all()
    rows = []
    for model in MODELS:
        results = {panel: answers(panel, table, model) for panel, table in tables.items()}
        for panel, found in results.items() if printing else ():
            print(model, panel.name, [answer and f"{answer.answer} ({answer.test})" for answer in found])
        counts = [sum(answer is not None for answer in column) for column in zip(*results.values())]
        rows.append([f"`{model}`", *counts, f"{sum(counts)} of {len(counts) * len(PANELS)}"])
    text = pages.table(["Model", *QUESTIONS.values(), "In all"], rows)
    if printing:
        print(text)
    else:
        pages.replace("answers.md", "textbook", text)


if __name__ == "__main__":
    main()
