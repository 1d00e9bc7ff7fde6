"""Calls into the library: outputs, errors, progress and Ctrl-C."""

from __future__ import annotations

import ctypes
import json
from collections.abc import Generator, Mapping, Sequence
from contextvars import ContextVar
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _abi
from ._errors import PanelError, PanelWarning, warnings_of
from ._labelled import Label
from ._progress import ProgressLine

Bytes = NDArray[np.uint8]
Columns = dict[str, NDArray[Any]]

FIRST_CAPACITY = 1 << 16

language = ContextVar("language", default=b"python")
"""In which the library's errors spell options."""

_largest_allowed: dict[str, int] = {}


def call(function: str, *arguments: Any, outputs: int = 1) -> list[Bytes]:
    """Calls `function`, with `outputs` buffers after the arguments, and returns what it wrote to them."""
    context, progress = _abi.Context(ctypes.sizeof(_abi.Context)), ProgressLine()
    context.language = language.get()
    arrays = [np.empty(FIRST_CAPACITY, np.uint8) for _ in range(outputs)]
    buffers = [_abi.Buffer(array.ctypes.data, array.size) for array in arrays]
    raised: list[BaseException] = []

    # Python raises a pending KeyboardInterrupt on entering a callback, where ctypes would swallow it.
    # A generator is re-entered inside its try block, so it can catch that and cancel the call.
    def serve() -> Generator[int, int, None]:
        try:
            while True:
                address = yield 0
                if address == ctypes.addressof(context):
                    progress.update(context.stage.decode(), context.done)
                else:
                    k = [ctypes.addressof(buffer) for buffer in buffers].index(address)
                    arrays[k] = np.empty(buffers[k].length, np.uint8)
                    buffers[k].data, buffers[k].capacity = arrays[k].ctypes.data, arrays[k].size
        except GeneratorExit:
            return
        except BaseException as error:
            raised.append(error)
        while True:
            yield 1

    server = serve()
    next(server)
    callback = _abi.Callback(server.send)
    context.progress = ctypes.c_void_p.from_address(ctypes.addressof(callback)).value
    for buffer in buffers:
        buffer.grow = context.progress
    try:
        status = getattr(_abi.library(), function)(context, *arguments, *buffers)
    finally:
        server.close()
        progress.clear()
    if raised:
        raise raised.pop()
    if status:
        raise _failure(status, context)
    written = [array[: buffer.length] for array, buffer in zip(arrays, buffers)]
    return [part.copy() if part.size < FIRST_CAPACITY else part for part in written]


def _failure(status: int, context: _abi.Context) -> Exception:
    message = context.message.decode()
    if status == _abi.ERROR_MEMORY:
        return MemoryError(message)
    if status == _abi.ERROR_LOAD:
        return OSError(message)
    names = bytes(context.columns).split(b"\0")[: context.column_count]
    error = PanelError(message, rows=context.rows[: context.row_count], columns=[name.decode() for name in names])
    error._code = context.code.decode()
    return error


def check_limit(kind: str, name: str, count: int) -> None:
    """Asked before building what could fill the memory. No more than has passed already needs no call."""
    if count > _largest_allowed.get(kind, 0):
        call("pn_check_limit", kind.encode(), encode(name), count, outputs=0)
        _largest_allowed[kind] = count


def call_for_text(function: str, *arguments: Any) -> str:
    return call(function, *arguments)[0].tobytes().decode()


def call_for_table(function: str, *arguments: Any) -> tuple[Columns, tuple[PanelWarning, ...]]:
    text, values = call(function, *arguments, outputs=2)
    description = json.loads(text.tobytes())
    columns = {column["name"]: _decode(column, values, description["rows"]) for column in description["columns"]}
    return columns, warnings_of(description["warnings"])


def _decode(column: Mapping[str, Any], values: Bytes, rows: int) -> NDArray[Any]:
    kind = column["type"]
    stored: NDArray[Any] = np.frombuffer(
        values.data, {"date": "float64", "text": "int32"}.get(kind, kind), rows, column["offset"]
    )
    if kind == "text":
        texts = map(Label, column["labels"], column["codes"]) if "codes" in column else column["labels"]
        labels: NDArray[Any] = np.array([*texts, None], dtype=object)[stored]
        return labels
    if kind == "date":
        whole_days = bool(np.all(np.isnan(stored) | (stored == np.floor(stored))))
        stored = stored if whole_days else np.round(stored * 86_400_000)
        return stored.astype("datetime64[D]" if whole_days else "datetime64[ms]")
    # Arithmetic on 32-bit integers would overflow unseen.
    return stored.astype(np.int64) if kind == "int32" else stored


def encode(text: object) -> bytes:
    encoded = str(text).encode(errors="backslashreplace")
    if b"\0" in encoded:
        raise PanelError(f"The text {str(text)[:60]!r} has a zero character in it.")
    return encoded


def strings(items: Sequence[object]) -> Any:
    return (ctypes.c_char_p * len(items))(*map(encode, items))


def options(settings: Mapping[str, Any], neighbours: NDArray[np.int64] | None = None) -> _abi.Options:
    """None leaves a setting at its default, and a list repeats it. `neighbours` must outlive the call."""
    pairs = [
        part
        for name, values in settings.items()
        if values is not None
        for value in (values if isinstance(values, (list, tuple, range, np.ndarray)) else [values])
        for part in (name, value)
    ]
    packed = _abi.Options(ctypes.sizeof(_abi.Options), strings(pairs), len(pairs) // 2)
    if neighbours is not None:
        packed.neighbours, packed.neighbour_count = neighbours.ctypes.data, len(neighbours)
    return packed


def matrix(values: NDArray[np.float64]) -> _abi.Matrix:
    return _abi.Matrix(ctypes.sizeof(_abi.Matrix), values.ctypes.data, *values.shape, not values.flags.c_contiguous)


def fitted(block: Bytes, residual_matrix: NDArray[np.float64] | None = None) -> _abi.Fitted:
    """The arrays must outlive the call."""
    pointer = None if residual_matrix is None else ctypes.pointer(matrix(residual_matrix))
    return _abi.Fitted(ctypes.sizeof(_abi.Fitted), block.ctypes.data, block.size, pointer)
