"""Rewrites the expected values: `make expected`. Each file is named for its source.

plm.csv is what plm gives, and formula.csv a literal evaluation of docs/methods.md. Figures from a paper stand in the
test that cites it.
"""

import subprocess
import tempfile
from pathlib import Path

import pandas as pd

import literal
from conftest import read_panels
from helpers import wide

HERE = Path(__file__).parent
TRACES = ["lm_e", "lm_rmt", "rlm", "pet"]


def formulas(name, frame):
    """Yields the model, the quantity and its value, for a balanced panel."""
    frame = frame.set_axis(["i", "t", "y", *(f"x{k}" for k in range(frame.shape[1] - 3))], axis=1)
    frame = frame.assign(i=frame.i.factorize()[0], t=frame.t.factorize()[0])
    k, E = frame.shape[1] - 2, wide(frame, literal.residuals(frame, "within"))
    within = {**literal.balanced_tests(E, k), "ju": literal.ju(E), "cd_star": literal.cd_star(E, 1)}
    yield from (("within", *item) for item in within.items())
    if name != "crime_west":
        own = literal.balanced_tests(wide(frame, literal.residuals(frame, "heterogeneous")), k)
        yield from (("heterogeneous", id, own[id]) for id in TRACES)
        yield "heterogeneous", "lm_adj", literal.lm_adj(frame)
    x = frame.columns[3:]
    centred = frame.assign(**{name: frame[name] - frame.groupby("t")[name].transform("mean") for name in x})
    swapped = frame.rename(columns={"i": "t", "t": "i"}).sort_values(["i", "t"])
    effects = literal.wu_li_tests(frame, 0.5)
    effects.update(
        wu_li_time_centred=literal.wu_li_tests(centred, 0.5)["wu_li_time"],
        bcl_individual=literal.bcl_individual(frame),
        bcl_time=literal.bcl_individual(swapped),
    )
    for component, values in zip(["u", "mu"], literal.moments(frame)):
        effects.update({f"moment_{component}{order}": value for order, value in zip([2, 3, 4], values)})
    yield from (("any", *item) for item in effects.items())


if __name__ == "__main__":
    panels = read_panels()
    with tempfile.TemporaryDirectory() as folder, open(HERE / "plm.csv", "w") as file:
        for name, frame in panels.items():
            frame.to_csv(Path(folder, f"{name}.csv"), index=False)
        subprocess.run(["Rscript", HERE / "from_plm.R", folder], stdout=file, check=True)
    rows = [
        (name, model, id, "", value)
        for name in ("grunfeld", "produc", "crime_west")
        for model, id, value in formulas(name, panels[name])
    ]
    table = pd.DataFrame(rows, columns=["data", "model", "quantity", "term", "value"])
    table.to_csv(HERE / "formula.csv", index=False, float_format="%.12g")
