"""Example data."""

from pathlib import Path as _Path

from .._csv import read_csv as _read_csv
from .._native import Columns as _Columns

__all__ = ["grunfeld"]


def grunfeld() -> _Columns:
    """Investment of 11 US firms, 1935-1954, as a dict of arrays: firm, year, inv, value and capital.

    Gross investment, market value and capital stock are in 1947 dollars. The data are in the public domain:
    from Yehuda Grunfeld's thesis (1958), as recreated by Kleiber and Zeileis, "The Grunfeld Data at 50", and
    distributed with statsmodels.
    """
    return _read_csv(_Path(__file__).with_name("grunfeld.csv"))
