"""panelnative.h in ctypes."""

import ctypes
import sys
from ctypes import CFUNCTYPE, POINTER, Structure, c_char, c_char_p, c_double, c_int32, c_int64, c_void_p
from functools import cache
from pathlib import Path
from typing import Any

FLOAT64, INT64, INT32, DATE, TEXT, CATEGORY, ORDERED, DUMMIES, LABELLED = range(9)
ERROR_MEMORY, ERROR_LOAD = 6, 8

Callback = CFUNCTYPE(c_int32, c_void_p)


class Context(Structure):
    _fields_ = [
        ("size", c_int64),
        ("progress", c_void_p),
        ("user", c_void_p),
        ("stage", c_char * 64),
        ("done", c_double),
        ("message", c_char * 4096),
        ("language", c_char_p),
        ("code", c_char * 32),
        ("row_count", c_int64),
        ("rows", c_int64 * 8),
        ("column_count", c_int64),
        ("columns", ctypes.c_uint8 * 2048),
    ]


class Buffer(Structure):
    _fields_ = [("data", c_void_p), ("capacity", c_int64), ("length", c_int64), ("grow", c_void_p), ("user", c_void_p)]


class Options(Structure):
    _fields_ = [
        ("size", c_int64),
        ("settings", POINTER(c_char_p)),
        ("setting_count", c_int64),
        ("neighbours", c_void_p),
        ("neighbour_count", c_int64),
    ]


class Column(Structure):
    _fields_ = [
        ("name", c_char_p),
        ("values", c_void_p),
        ("type", c_int32),
        ("labels", c_void_p),
        ("label_count", c_int64),
    ]


class Data(Structure):
    _fields_ = [
        ("size", c_int64),
        ("rows", c_int64),
        ("unit", Column),
        ("time", Column),
        ("response", Column),
        ("regressors", POINTER(Column)),
        ("regressor_count", c_int64),
        ("row_numbers", c_void_p),
        ("row_noun", c_char_p),
        ("groups", POINTER(Column)),
        ("group_count", c_int64),
        ("weights", POINTER(Column)),
        ("effects", c_void_p),
        ("effect_count", c_int64),
        ("effect_columns", POINTER(Column)),
        ("effect_column_count", c_int64),
        ("endogenous", POINTER(Column)),
        ("endogenous_count", c_int64),
        ("instruments", POINTER(Column)),
        ("instrument_count", c_int64),
    ]


class Matrix(Structure):
    _fields_ = [
        ("size", c_int64),
        ("values", c_void_p),
        ("units", c_int64),
        ("periods", c_int64),
        ("column_major", c_int32),
        ("first_index", c_int32),
        ("unit_labels", c_void_p),
        ("period_labels", c_void_p),
    ]


class Fitted(Structure):
    _fields_ = [("size", c_int64), ("bytes", c_void_p), ("length", c_int64), ("matrix", POINTER(Matrix))]


_BUFFER, _DATA, _FIT, _OPTIONS = POINTER(Buffer), POINTER(Data), POINTER(Fitted), POINTER(Options)

SIGNATURES: dict[str, list[Any]] = {
    "pn_fit": [_DATA, _OPTIONS, _BUFFER],
    "pn_fit_residuals": [POINTER(Matrix), _OPTIONS, _BUFFER],
    "pn_is_factor": [POINTER(Column), POINTER(c_int32)],
    "pn_code_texts": [c_void_p, c_int64, _BUFFER, _BUFFER],
    "pn_code_integers": [c_void_p, c_int64, _BUFFER, _BUFFER],
    "pn_code_dummies": [POINTER(Column), c_int64, _BUFFER, _BUFFER],
    "pn_split_formula": [c_char_p, _OPTIONS, _BUFFER],
    "pn_choose_clock": [c_void_p, c_void_p, c_int64, POINTER(c_int32)],
    "pn_check_limit": [c_char_p, c_char_p, c_int64],
    "pn_explain_duplicates": [POINTER(Column), c_int64, c_int32, _BUFFER],
    "pn_verify": [_FIT],
    "pn_describe": [_FIT, _BUFFER],
    "pn_fit_table": [_FIT, c_char_p, _BUFFER, _BUFFER],
    "pn_predict": [_FIT, _DATA, _OPTIONS, _BUFFER, _BUFFER],
    "pn_lag_new_rows": [_FIT, _DATA, _OPTIONS, _BUFFER],
    "pn_update_formula": [c_char_p, _OPTIONS, _BUFFER],
    "pn_test": [_FIT, c_void_p, c_int64, _OPTIONS, c_void_p, _BUFFER],
    "pn_diagnose": [_FIT, c_void_p, c_int64, _OPTIONS, _BUFFER],
    "pn_estimates": [_FIT, _OPTIONS, _BUFFER],
    "pn_refit": [_FIT, _OPTIONS, _BUFFER],
    "pn_compare": [c_void_p, c_int64, _OPTIONS, _BUFFER],
    "pn_wald": [c_char_p, c_void_p, c_int64, _BUFFER],
    "pn_variables": [_FIT, _OPTIONS, _BUFFER],
    "pn_correlations": [_FIT, _OPTIONS, _BUFFER, _BUFFER],
    "pn_lag_rows": [_DATA, _OPTIONS, _BUFFER],
    "pn_moments": [_FIT, _BUFFER],
    "pn_plot_data": [_FIT, _OPTIONS, _BUFFER],
    "pn_format": [c_char_p, _OPTIONS, _BUFFER],
    "pn_shard_summarise": [_DATA, _OPTIONS, _FIT, _BUFFER],
    "pn_shard_merge": [_FIT, _FIT, _BUFFER],
    "pn_shard_finish": [_FIT, _BUFFER],
    "pn_simulate": [_OPTIONS, _FIT, c_int64, c_int64, _BUFFER],
    "pn_simulate_summary": [_OPTIONS, _FIT, c_void_p, c_int64, _BUFFER],
    "pn_simulate_panel": [_OPTIONS, c_int64, _BUFFER, _BUFFER],
    "pn_read_csv": [c_char_p, c_char_p, c_int64, _OPTIONS, _BUFFER, _BUFFER],
    "pn_catalogue": [_BUFFER],
    "pn_info": [_BUFFER],
    "pn_set_threads": [c_int64],
}


@cache
def library() -> ctypes.CDLL:
    suffix = {"win32": ".dll", "darwin": ".dylib"}.get(sys.platform, ".so")
    path = Path(__file__).with_name("_lib") / f"libpanelnative{suffix}"
    if not path.exists():
        raise ImportError(f"The native library {path} is missing. Reinstall panelnative, or run make in a checkout.")
    loaded = ctypes.CDLL(str(path))
    for name, parameters in SIGNATURES.items():
        function = getattr(loaded, name)
        function.argtypes, function.restype = [POINTER(Context), *parameters], c_int32
    return loaded
