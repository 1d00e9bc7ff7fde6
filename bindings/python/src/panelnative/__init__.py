"""Specification tests for panel-data regressions.

>>> import panelnative as pn
>>> fit = pn.fit(pn.datasets.grunfeld(), "inv ~ value + capital", unit="firm", time="year")
>>> report = fit.diagnose()
"""

from . import datasets
from ._balanced import BalancedPart
from ._csv import read_csv
from ._descriptions import Correlations, Variables
from ._errors import PanelError, PanelWarning
from ._estimates import Comparison, Estimates, WaldTest, compare
from ._fit import Fit
from ._fitting import fit
from ._library import Catalogue, CatalogueEntry, catalogue, info, set_threads
from ._residuals import from_residuals
from ._results import Answer, Moments, NextStep, Report, TestResult, Verdict
from ._simulation import PowerCurve, Simulation, power_curve, simulate

__version__ = "0.2.0"

__all__ = [
    "Answer",
    "BalancedPart",
    "Catalogue",
    "CatalogueEntry",
    "Comparison",
    "Correlations",
    "Estimates",
    "Fit",
    "Moments",
    "NextStep",
    "PanelError",
    "PanelWarning",
    "PowerCurve",
    "Report",
    "Simulation",
    "TestResult",
    "Variables",
    "Verdict",
    "WaldTest",
    "catalogue",
    "compare",
    "datasets",
    "fit",
    "from_residuals",
    "info",
    "power_curve",
    "read_csv",
    "set_threads",
    "simulate",
]

# Pickles name a class by its module, and must outlive the private ones.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
