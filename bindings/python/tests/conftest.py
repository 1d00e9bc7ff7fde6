import gc
import io
import os
import subprocess
import tempfile
from pathlib import Path

# The twins' matrices are small, and BLAS threads would spin between them. NumPy reads this when it is imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import numpy as np  # noqa: E402
import pandas as pd  # noqa: E402
import pytest  # noqa: E402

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


def pytest_configure(config):
    config.addinivalue_line("markers", "kernel: run again on each lower vector kernel")

    # What our own code uses and a library has deprecated will fail once that library removes it.
    for kind in "DeprecationWarning", "FutureWarning":
        config.addinivalue_line("filterwarnings", f"error::{kind}:(panelnative|test_|literal|helpers|conftest).*")

    # On Windows to_csv would end its lines in \r\n, and writing that text to a file would add a second \r.
    os.linesep = "\n"


def pytest_ignore_collect(collection_path, config):
    """A run on a lower kernel need not import the files that have no test for it."""
    if config.option.markexpr == "kernel" and collection_path.match("test_*.py"):
        return "mark.kernel" not in collection_path.read_text("utf-8") or None


def pytest_collection_finish():
    """Every full garbage collection would otherwise walk all the imported libraries again."""
    gc.freeze()


def pytest_make_parametrize_id(val, argname):
    """pytest puts a test's id in an environment variable, whose length Windows limits."""
    return argname if isinstance(val, (str, bytes)) and len(val) > 500 else None


def read_panels():
    """Each has the unit, the time, the response and then the regressors."""
    script = 'data(Grunfeld, Produc, EmplUK, Crime, package = "plm");' + ";".join(
        f'write.csv({table}, row.names = FALSE); cat("---")' for table in PANELS.values()
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "panels.R"
        path.write_text(script + "\n")
        tables = subprocess.run(["Rscript", path], capture_output=True, text=True, check=True).stdout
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
