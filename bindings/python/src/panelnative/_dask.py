"""Fits and simulations across a Dask cluster. Only summaries and draws travel to the caller."""

from __future__ import annotations

import sys
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from . import _abi, _native
from ._columns import LongTable
from ._errors import PanelError
from ._formula_text import Formula, plain_terms
from ._native import Bytes
from ._source import Source

MERGED_AT_ONCE = 8
TASKS_PER_THREAD = 4


def is_frame(data: Any) -> bool:
    module = sys.modules.get("dask.dataframe")
    return module is not None and isinstance(data, module.DataFrame)


def summarise(
    frame: Any,
    formula: Formula | None,
    y: Hashable,
    x: Sequence[Hashable],
    unit: Hashable,
    time: Hashable,
    groups: Sequence[Hashable],
    weights: Any,
    settings: Mapping[str, Any],
) -> Bytes:
    import dask

    source = Source(frame._meta)
    if weights is not None and not isinstance(weights, (str, int)):
        raise PanelError("With a Dask frame, give the weights as a column's name.")
    if formula is not None:
        if formula.absorbed or formula.stages:
            instruments = f"use instruments for {formula.endogenous!r}"
            named = f"absorb {formula.absorbed[0]!r}" if formula.absorbed else instruments
            raise PanelError(f"A Dask frame cannot {named}. Gather the data with compute, and fit them on one machine.")
        plain = plain_terms(formula, source.names)
        if plain is None:
            raise PanelError(
                "With a Dask frame the formula must be a sum of columns. Add any transformed ones with assign."
            )
        y, *x = plain
    if unit is None or time is None:
        raise PanelError("Name the unit and time columns with unit= and time=.")
    names = [unit, time, y, *x]

    # The empty frame shows a wrong column or model before any work is sent out.
    job = _Job(names, settings, groups, weights)
    used = list(dict.fromkeys([*names, *groups, *([] if weights is None else [weights])]))
    _summarise(_table(frame._meta, job), job, None)
    together = frame.index.name == unit and unit not in frame.columns and frame.known_divisions
    if any(name not in frame.columns for name in used):
        frame = frame.reset_index()
    frame = frame[used]
    partitions = (frame if together else frame.shuffle(on=unit, ignore_index=True)).to_delayed()

    # The workers keep their columns from pass to pass; Dask makes them again if one dies.
    merged = None
    shards = dask.persist(*(dask.delayed(_table)(partition, job) for partition in partitions))
    while True:
        known = dask.delayed(merged, traverse=False)
        level = [dask.delayed(_summarise)(shard, job, known) for shard in shards]
        while len(level) > 1:
            level = [dask.delayed(_merge)(*level[k : k + MERGED_AT_ONCE]) for k in range(0, len(level), MERGED_AT_ONCE)]
        merged = level[0].compute()
        block = _native.call("pn_shard_finish", _native.fitted(merged))[0]
        if block.size:
            return block


def draw_ranges(client: Any, function: Any, job: Any, draws: int) -> list[Any]:
    """function(job, first, count) for ranges that cover the draws, in order."""
    parts = max(1, min(draws, TASKS_PER_THREAD * sum(client.nthreads().values())))
    edges = [draws * k // parts for k in range(parts + 1)]
    # Each task carries the whole job, so none waits on data from a worker that may die.
    futures = [client.submit(function, job, first, end - first, pure=False) for first, end in zip(edges, edges[1:])]
    try:
        return list(client.gather(futures))
    finally:
        client.cancel(futures)


class _Job:
    """An opaque holder, so that Dask does not take the names for keys of its graph."""

    def __init__(
        self,
        names: Sequence[Hashable],
        settings: Mapping[str, Any],
        groups: Sequence[Hashable] = (),
        weights: Hashable = None,
    ) -> None:
        self.names, self.settings, self.groups, self.weights = names, settings, groups, weights


def _table(partition: Any, job: _Job) -> LongTable:
    source = Source(partition)
    unit, time, response, *regressors = (source.column(name) for name in job.names)
    for column in regressors:
        if column.levels is not None or column.type in (_abi.CATEGORY, _abi.ORDERED):
            raise PanelError(
                f"Column {column.name!r} is categorical, and a Dask frame makes no dummies. Add them with "
                "dask.dataframe.get_dummies, or for one slope convert it with astype(float).",
                columns=[column.name],
            )
    groups = [source.column(name) for name in job.groups]
    weights = None if job.weights is None else source.column(job.weights)
    return LongTable(unit, time, response, regressors, groups=groups, weights=weights)


def _summarise(shard: LongTable, job: _Job, known: Bytes | None) -> Bytes:
    # A table keeps alive whatever it has packed, so each pass packs a copy.
    table = replace(shard)
    merged = None if known is None else _native.fitted(known)
    return _native.call("pn_shard_summarise", table.pack(), _native.options(job.settings), merged)[0]


def _merge(total: Bytes, *others: Bytes) -> Bytes:
    for other in others:
        total = _native.call("pn_shard_merge", _native.fitted(total), _native.fitted(other))[0]
    return total
