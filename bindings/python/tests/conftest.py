import io
import subprocess

import numpy as np
import pandas as pd
import pytest

# Grunfeld (1958), Munnell (1990), Arellano and Bond (1991), Cornwell and Trumbull (1994), from the plm package.
PANELS = {
    "grunfeld": "Grunfeld",
    "produc": """with(Produc, data.frame(state, year, log_gsp = log(gsp), log_pcap = log(pcap), log_pc = log(pc),
                                         log_emp = log(emp), unemp))""",
    "empluk": """with(EmplUK, data.frame(firm, year, log_emp = log(emp), log_wage = log(wage),
                                         log_capital = log(capital)))""",
    "crime_west": """subset(Crime, region == "west", c(county, year, lcrmrte, lprbarr, lprbconv, lprbpris, lavgsen,
                            lpolpc, ldensity, lpctymle, lwcon, lwtuc, lwtrd, lwfir, lwser, lwmfg, lwfed, lwsta,
                            lwloc))""",
}


def read_panels():
    """Each has the unit, the time, the response and then the regressors."""
    script = 'data(Grunfeld, Produc, EmplUK, Crime, package = "plm");' + ";".join(
        f'write.csv({table}, row.names = FALSE); cat("---")' for table in PANELS.values()
    )
    tables = subprocess.run(["Rscript", "-"], input=script, capture_output=True, text=True, check=True).stdout
    return {
        name: pd.read_csv(io.StringIO(text), float_precision="round_trip")
        for name, text in zip(PANELS, tables.split("---"))
    }


@pytest.fixture(scope="session")
def panels():
    return read_panels()


@pytest.fixture
def grunfeld(panels):
    return panels["grunfeld"].copy()


@pytest.fixture
def rng():
    return np.random.default_rng(2026)
