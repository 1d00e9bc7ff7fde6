"""Users' columns as flat arrays. Nothing is copied that is flat already, and nothing is changed."""

from __future__ import annotations

import ctypes
import datetime
import numbers
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi, _native
from ._errors import PanelError
from ._words import code_words

MISSING_INT64 = np.iinfo(np.int64).min


@dataclass(frozen=True)
class Column:
    name: str
    type: int
    values: NDArray[Any]
    labels: Sequence[str] = ()
    levels: Sequence[Any] | None = None
    """Of a categorical of numbers, which a formula turns into dummies."""
    boolean: bool = False


@dataclass(frozen=True)
class LongTable:
    unit: Column
    time: Column
    response: Column
    regressors: Sequence[Column] = ()
    lines: NDArray[np.int32] | None = None
    groups: Sequence[Column] = ()
    weights: Column | None = None
    effects: Sequence[str] = ()
    """As after a formula's bar. They name the unit, the time or `effect_columns`."""
    effect_columns: Sequence[Column] = ()
    endogenous: Sequence[Column] = ()
    instruments: Sequence[Column] = ()
    _alive: list[Any] = field(default_factory=list, init=False)

    def pack(self) -> _abi.Data:
        """Valid while this table lives."""
        keys = [self._pack(column) for column in (self.unit, self.time, self.response)]
        data = _abi.Data(ctypes.sizeof(_abi.Data), len(self.unit.values), *keys, *self._pack_all(self.regressors))
        if self.lines is not None:
            data.row_numbers, data.row_noun = self.lines.ctypes.data, b"line"
        if self.groups:
            data.groups, data.group_count = self._pack_all(self.groups)
        if self.weights is not None:
            data.weights = self._pack_all([self.weights])[0]
        if self.effects:
            data.effects, data.effect_count = label_pointers(self.effects, self._alive), len(self.effects)
        if self.effect_columns:
            data.effect_columns, data.effect_column_count = self._pack_all(self.effect_columns)
        if self.endogenous or self.instruments:
            data.endogenous, data.endogenous_count = self._pack_all(self.endogenous)
            data.instruments, data.instrument_count = self._pack_all(self.instruments)
        return data

    def _pack(self, column: Column) -> _abi.Column:
        rows = len(self.unit.values)
        if len(column.values) != rows:
            raise PanelError(
                f"Column {column.name!r} has {len(column.values):,} rows, but {self.unit.name!r} has {rows:,}.",
                columns=[column.name],
            )
        return pack_column(column, self._alive)

    def _pack_all(self, columns: Sequence[Column]) -> tuple[Any, int]:
        return (_abi.Column * len(columns))(*map(self._pack, columns)), len(columns)


def pack_column(column: Column, alive: list[Any]) -> _abi.Column:
    """Valid while `column` and `alive` live."""
    labels = label_pointers(column.labels, alive) if column.labels else None
    return _abi.Column(_native.encode(column.name), column.values.ctypes.data, column.type, labels, len(column.labels))


def label_pointers(labels: Sequence[str], alive: list[Any]) -> int:
    """The address of an array of C strings, which lives as long as `alive`. One join is far faster than many."""
    text = np.frombuffer(("\0".join(labels) + "\0").encode(errors="backslashreplace"), np.uint8)
    ends = np.flatnonzero(text == 0)
    if len(ends) > max(1, len(labels)):
        raise PanelError("A unit, period or other label has a zero character in it.")
    pointers = np.concatenate([[0], ends[:-1] + 1]).astype(np.uintp) + np.uintp(text.ctypes.data)
    alive += [text, pointers]
    return int(pointers.ctypes.data)


def is_pandas(value: Any, *kinds: str) -> bool:
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, tuple(getattr(pandas, kind) for kind in kinds))


def to_column(name: object, values: Any) -> Column:
    name = str(name)
    if hasattr(values, "__len__") and getattr(values, "shape", None) != ():
        _native.check_limit("rows", name, len(values))
    if isinstance(values, np.ndarray):
        return _from_array(name, values)
    if is_pandas(values, "Series", "Index"):
        # Asking a Series for what it lacks, as the checks below do, costs more than reading a short one.
        if isinstance(values.dtype, np.dtype):
            return _from_array(name, values.to_numpy())
        values = values.array
    if hasattr(values, "isna") and not is_pandas(values, "DataFrame"):
        return _from_extension(name, values)
    if type(getattr(values, "dtype", None)).__name__ == "Enum":
        # A polars Enum, whose categories are ordered.
        codes = np.nan_to_num(values.to_physical().to_numpy().astype(float), nan=-1)
        return Column(name, _abi.ORDERED, _flat(codes, np.int32), list(values.dtype.categories))
    if str(getattr(values, "type", "")).startswith("dictionary"):
        return _from_dictionary(name, values)
    if hasattr(values, "null_count") and _loses_detail(values):
        return _from_array(
            name, np.array(values.to_pylist() if hasattr(values, "to_pylist") else values.to_list(), object)
        )
    return _from_array(name, values.to_numpy() if hasattr(values, "to_numpy") else values)


def _unusable(name: str, cause: str) -> PanelError:
    return PanelError(f"Column {name!r} {cause}.", columns=[name])


def _loses_detail(column: Any) -> bool:
    """Arrow and polars hand NumPy zoned times as UTC, and integers with nulls as doubles."""
    kind = str(getattr(column, "type", None) or column.dtype).lower()
    nulls = column.null_count() if callable(column.null_count) else column.null_count
    return "tz=" in kind or "time_zone='" in kind or (bool(nulls) and "int64" in kind)


def _zoned(name: str, local: NDArray[Any], universal: NDArray[Any]) -> Column:
    here, there, is_local = _from_array(name, local), _from_array(name, universal), ctypes.c_int32()
    _native.call("pn_choose_clock", here.values.ctypes.data, there.values.ctypes.data, len(local), is_local, outputs=0)
    return here if is_local.value else there


def _from_aware(name: str, times: Sequence[Any]) -> Column:
    local = [
        time.replace(tzinfo=None) if isinstance(time, datetime.datetime) and time == time else None for time in times
    ]
    offsets = [time.utcoffset() if clock else None for time, clock in zip(times, local)]
    if any(clock and offset is None for clock, offset in zip(local, offsets)):
        raise _unusable(name, "mixes times with and without a time zone")
    universal = [clock - offset if clock and offset is not None else None for clock, offset in zip(local, offsets)]
    return _zoned(name, np.array(local, "datetime64[us]"), np.array(universal, "datetime64[us]"))


def is_factor(column: Column) -> bool:
    """Whether a formula turns it into dummies. The library has the rule."""
    if column.type < _abi.TEXT:
        return False
    alive, answer = list[Any](), ctypes.c_int32()
    _native.call("pn_is_factor", pack_column(column, alive), answer, outputs=0)
    return bool(answer.value)


def dummies(column: Column) -> Column:
    """Words or categories as dummies, named as in a formula. Any other column stays as it is."""
    if column.type < _abi.TEXT:
        return column
    alive: list[Any] = []
    codes, names = _native.call("pn_code_dummies", pack_column(column, alive), len(column.values), outputs=2)
    if not names.size:
        return column
    return Column(column.name, _abi.DUMMIES, codes.view(np.int32), names.tobytes().decode().split("\0")[:-1])


def to_floats(column: Column) -> NDArray[np.float64]:
    """A numeric column, with NaN for missing."""
    if column.type == _abi.FLOAT64:
        return column.values
    return np.where(column.values == np.iinfo(column.values.dtype).min, np.nan, column.values)


def _flat(values: Any, dtype: Any) -> NDArray[Any]:
    array = np.ascontiguousarray(values, dtype)
    return array if array.flags.aligned else array.copy()


def _from_categories(name: str, categories: Any, codes: NDArray[Any], ordered: bool) -> Column:
    """Numbers and dates keep their values, unless they are put in another order than their own."""
    levels = to_column(name, categories)
    if levels.type < _abi.TEXT and (not ordered or np.all(levels.values[:-1] <= levels.values[1:])):
        return replace(_take(levels, codes), levels=list(categories) if levels.type != _abi.DATE else None)
    kind = _abi.ORDERED if ordered else _abi.CATEGORY
    return Column(name, kind, _flat(codes, np.int32), [str(label) for label in categories])


def _from_dictionary(name: str, array: Any) -> Column:
    """Arrow's categorical. Each chunk has a dictionary of its own."""
    chunks = getattr(array, "chunks", [array])
    dictionaries = [chunk.dictionary.to_pylist() for chunk in chunks]
    orders = [list(dict.fromkeys(value for value in values if value is not None)) for values in dictionaries]
    ordered = bool(array.type.ordered)
    # Otherwise a dictionary's order is only that in which its values were met.
    categories = _common_order(name, orders) if ordered else sorted({value for order in orders for value in order})
    place = {value: k for k, value in enumerate(categories)}
    codes = [np.empty(0, np.int32)]
    for chunk, values in zip(chunks, dictionaries):
        own = np.nan_to_num(np.array(chunk.indices.to_pylist(), np.float64), nan=-1).astype(np.intp)
        codes.append(np.array([*(place.get(value, -1) for value in values), -1], np.int32)[own])
    column = _from_categories(name, np.array(categories, object), np.concatenate(codes), ordered)
    return replace(column, type=_abi.TEXT) if column.type == _abi.CATEGORY else column


def _common_order(name: str, orders: list[list[Any]]) -> list[Any]:
    longest: list[Any] = max(orders, key=len, default=[])
    for order in orders:
        present = set(order)
        if order != [value for value in longest if value in present]:
            raise _unusable(name, "is ordered, but its chunks give no one order. Give them one dictionary")
    return longest


def _from_extension(name: str, array: Any) -> Column:
    if hasattr(array, "categories"):
        return _from_categories(name, array.categories, array.codes, array.ordered)
    if str(array.dtype).startswith("dictionary"):
        return _from_dictionary(name, array.__arrow_array__())
    if hasattr(array, "to_timestamp"):
        return _from_array(name, np.asarray(array.to_timestamp()))
    if getattr(array, "tz", None) is not None:
        return _zoned(name, np.asarray(array.tz_localize(None)), np.asarray(array.tz_convert(None)))
    if array.dtype.kind == "i":
        values = np.asarray(array.fillna(0).astype("int64"))
        return Column(name, _abi.INT64, _flat(np.where(array.isna(), MISSING_INT64, values), np.int64))
    if array.dtype.kind in "fb":
        values = _flat(array.to_numpy(dtype="float64", na_value=np.nan), np.float64)
        return Column(name, _abi.FLOAT64, values, boolean=array.dtype.kind == "b")
    if array.dtype.kind == "M":
        return _from_array(name, np.array(list(array), object))
    codes, distinct = array.factorize()
    return _from_distinct(name, codes, list(distinct))


def _from_array(name: str, values: Any) -> Column:
    # NumPy would turn a list's numbers and NaNs into text if one item were text.
    mixed = isinstance(values, (list, tuple)) and any(isinstance(value, str) for value in values)
    try:
        array = np.asarray(values, dtype=object if mixed else None)
    except ValueError as error:
        raise _unusable(name, "must hold one value for each row") from error
    if array.ndim != 1:
        raise _unusable(name, f"must hold one value for each row, but has shape {array.shape}")
    if isinstance(values, np.ma.MaskedArray):
        return _take(_from_array(name, array), np.where(values.mask, -1, np.arange(len(array))))
    kind = array.dtype.kind
    if kind in "fb":
        return Column(name, _abi.FLOAT64, _flat(array, np.float64), boolean=kind == "b")
    if array.dtype == np.int32:
        return Column(name, _abi.INT32, _flat(array, np.int32))
    if kind in "im" or (kind == "u" and array.max(initial=0) <= np.iinfo(np.int64).max):
        return Column(name, _abi.INT64, _flat(array, np.int64))
    if kind == "M":
        elapsed = array.astype("datetime64[us]") - np.datetime64(0, "us")
        return Column(name, _abi.DATE, elapsed / np.timedelta64(1, "D"))
    if kind in "cV":
        raise _unusable(name, f"has the type {array.dtype}, which cannot be used")
    words = code_words(array) if kind in "OU" else None
    if words is not None:
        return Column(name, _abi.TEXT, *words)
    # Python counts the two hours of an autumn clock change as equal, so they must not be pooled first.
    if kind == "O" and getattr(
        next(
            (item for item in array if isinstance(item, (str, numbers.Integral, datetime.date)) and item == item), None
        ),
        "tzinfo",
        None,
    ):
        return _from_aware(name, list(array))
    try:
        return _from_distinct(name, *_factorise(array))
    except TypeError as error:
        raise _unusable(name, f"must hold numbers, text or dates ({error})") from error


def _factorise(array: NDArray[Any]) -> tuple[NDArray[Any], list[Any]]:
    if sys.modules.get("pandas"):
        codes, distinct = sys.modules["pandas"].factorize(array.astype(object, copy=False))
        return codes, list(distinct)
    seen: dict[Any, int] = {}
    places = (-1 if item is None or item != item else seen.setdefault(item, len(seen)) for item in array.tolist())
    return np.fromiter(places, np.int32, len(array)), list(seen)


def _from_distinct(name: str, codes: NDArray[Any], distinct: list[Any]) -> Column:
    if all(isinstance(value, numbers.Integral) for value in distinct):
        if all(abs(int(value)) < 2**63 for value in distinct):
            return _take(Column(name, _abi.INT64, np.array(distinct, np.int64)), codes)
    elif all(isinstance(value, numbers.Number) and not isinstance(value, complex) for value in distinct):
        return _take(Column(name, _abi.FLOAT64, np.array(distinct, np.float64)), codes)
    elif all(isinstance(value, (datetime.date, np.datetime64)) for value in distinct):
        if any(getattr(value, "tzinfo", None) for value in distinct):
            raise _unusable(name, "mixes times with and without a time zone")
        return _take(_from_array(name, np.array(distinct, "datetime64[us]")), codes)
    labels = [value.decode(errors="backslashreplace") if isinstance(value, bytes) else str(value) for value in distinct]
    return Column(name, _abi.TEXT, _flat(codes, np.int32), labels)


def _take(levels: Column, codes: NDArray[Any]) -> Column:
    """The levels at `codes`, where -1 is missing."""
    dtype = levels.values.dtype
    missing = np.nan if dtype.kind == "f" else np.iinfo(dtype).min
    return Column(levels.name, levels.type, np.append(levels.values, np.array(missing, dtype))[codes], levels.labels)
