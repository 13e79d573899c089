"""A selection of the rows of a table of runs. A column is gathered only when it is asked for.

Twenty million runs have to fit in about a GB. So settings are kept once per configuration, choosing
rows costs four bytes each, and whatever is derived from them is worked out a piece at a time.

Groups are numbered here, and not by a data frame, since keys are small whole numbers that need no
hashing. For twenty million rows that takes 0.1 s and 120 MB. pandas, PyArrow, Polars and DuckDB
each take over a second and 600 MB.
"""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from feederlab.arms.kind import Kind

Mask = NDArray[np.bool_]
Codes = NDArray[np.int32]

TRIAL = ("configuration", "seed")
_ROWS_AT_ONCE = 2**16


class Lazy:
    """A column that is worked out for one of `pieces` at a time, and never held as a whole."""

    def __init__(self, parts: Sequence[Any], values: str | Callable[[Any], np.ndarray]) -> None:
        self._parts = parts
        self._values = itemgetter(values) if isinstance(values, str) else values

    def __getitem__(self, piece: slice) -> np.ndarray:
        return self._values(self._parts[piece.start // _ROWS_AT_ONCE])

    def whole(self, count: int, dtype: type) -> np.ndarray:
        values: np.ndarray = np.empty(count, dtype)
        for piece in pieces(count):
            values[piece] = self[piece]
        return values


class Series(NamedTuple):
    """Stretches of rows with one configuration and arm: the first row of each, and its length."""

    heads: "Rows"
    lengths: NDArray[np.int64]

    def rows_in(self, by: Sequence[str]) -> NDArray[np.int64]:
        """For each stretch, the number of all rows that agree with it in `by`."""
        codes = self.heads.codes(by)
        return np.bincount(codes, self.lengths).astype(np.int64)[codes]

    def spread(self, values: np.ndarray) -> np.ndarray:
        """Give each row the value of its stretch."""
        return np.repeat(values, self.lengths)


class Rows:
    """Runs, whose `configuration`, `arm` and `seed` index `settings`, `arms` and `seeds`.

    A run that several configurations share has a row in each, with the same number in `run`. If
    none is shared, `columns` need not have that. `figures` names the solvers' own numbers.
    """

    def __init__(
        self,
        columns: Mapping[str, np.ndarray],
        settings: pd.DataFrame,
        arms: Sequence[str],
        seeds: np.ndarray,
        kind: Kind,
        figures: Sequence[str] = (),
    ) -> None:
        self.columns = columns
        self.settings = settings
        self.arms = list(arms)
        self.seeds = seeds
        self.kind, self.figures = kind, figures
        self._index: Codes | slice = slice(0, len(columns["arm"]))
        self._replaced: dict[str, np.ndarray] = {}
        self._keys_of_settings: dict[tuple[str, ...], NDArray[np.int64]] = {}  # Copies share it.

    def __len__(self) -> int:
        index = self._index
        return index.stop - index.start if isinstance(index, slice) else len(index)

    def __getitem__(self, name: str) -> Any:
        if name in self._replaced:
            return self._replaced[name]
        if name == "run" and name not in self.columns:
            return self.index
        return self.columns[name][self._index]

    @property
    def index(self) -> Codes:
        """The index of each row in the whole table."""
        index = self._index
        return np.r_[index].astype(np.int32) if isinstance(index, slice) else index

    def at(self, index: np.ndarray | slice, **replaced: np.ndarray) -> "Rows":
        """Select rows of the whole table, with the columns `replaced` in place of the table's."""
        rows = copy.copy(self)
        for cached in ("pieces", "series"):
            vars(rows).pop(cached, None)
        rows._index = index if isinstance(index, slice) else index.astype(np.int32, copy=False)
        rows._replaced = replaced
        return rows

    def take(self, chosen: np.ndarray) -> "Rows":
        """Select among these rows by a mask or by indices."""
        if chosen.dtype != bool:
            own = self._index
            index = own.start + chosen.astype(np.int32) if isinstance(own, slice) else own[chosen]
        elif chosen.all():
            return self
        else:
            index, filled = np.empty(np.count_nonzero(chosen), np.int32), 0
            for rows, piece in zip(self.pieces, pieces(len(self)), strict=True):
                found = rows.index[chosen[piece]]
                index[filled : filled + len(found)] = found
                filled += len(found)
        return self.at(index, **{name: column[chosen] for name, column in self._replaced.items()})

    @cached_property
    def pieces(self) -> list["Rows"]:
        """The rows of each of `pieces`. Those that lie together need no gathering."""
        found, whole = [], self._index
        for piece in pieces(len(self)):
            if isinstance(whole, slice):
                start = whole.start + piece.start
                index: Codes | slice = slice(start, min(start + _ROWS_AT_ONCE, whole.stop))
            elif (np.diff(index := whole[piece]) == 1).all():
                index = slice(int(index[0]), int(index[-1]) + 1)
            found.append(self.at(index, **{n: c[piece] for n, c in self._replaced.items()}))
        return found

    def lazy(self, values: str | Callable[["Rows"], np.ndarray]) -> Lazy:
        """A column by its name, or as a function of rows."""
        return Lazy(self.pieces, values)

    def mask(self, holds: str | Callable[["Rows"], np.ndarray]) -> Mask:
        return self.lazy(holds).whole(len(self), bool)

    def starts(self, seeds_together: int = 0) -> NDArray[np.int64]:
        """Where a piece begins, or another configuration, arm or batch of so many seeds."""
        found = [np.zeros(0, np.int64)]
        for rows, piece in zip(self.pieces, pieces(len(self)), strict=True):
            columns = [rows["configuration"], rows["arm"]]
            columns += [rows["seed"] // seeds_together] if seeds_together else []
            changes = np.logical_or.reduce([column[1:] != column[:-1] for column in columns])
            found += [np.array([piece.start]), piece.start + 1 + np.flatnonzero(changes)]
        return np.concatenate(found)

    @cached_property
    def series(self) -> Series:
        starts = self.starts()
        return Series(self.take(starts), np.diff(starts, append=len(self)))

    def where(self, configurations: pd.Series) -> "Rows":
        """The rows of the configurations that a mask over `settings` chooses."""
        chosen = configurations.to_numpy(bool, na_value=False)
        return self.take(self.series.spread(chosen[self.series.heads["configuration"]]))

    def of_arms(self, labels: Iterable[str]) -> "Rows":
        chosen = np.isin(self.arms, list(labels))
        return self.take(self.series.spread(chosen[self.series.heads["arm"]]))

    def key(self, by: Sequence[str]) -> tuple[np.ndarray, int]:
        """A number per row, equal where rows agree in `by`, also across Rows; and its bound."""
        settings = tuple(name for name in by if name in self.settings)
        by_configuration = self._key_of_each_configuration(settings)
        arms = len(self.arms) if "arm" in by else 1
        seeds = len(self.seeds) if "seed" in by else 1
        bound = (int(by_configuration.max(initial=0)) + 1) * arms * seeds
        heads = self.series.heads
        of_series = by_configuration[heads["configuration"]] * arms + heads["arm"] * ("arm" in by)
        key = self.series.spread((of_series * seeds).astype(np.int32 if bound < 2**31 else int))
        if "seed" in by:
            for rows, piece in zip(self.pieces, pieces(len(self)), strict=True):
                key[piece] += rows["seed"]
        return key, bound

    def _key_of_each_configuration(self, settings: tuple[str, ...]) -> NDArray[np.int64]:
        """Number the combinations of these settings from 0, in the order of first occurrence."""
        if settings not in self._keys_of_settings:
            key = np.zeros(len(self.settings), np.int64)
            for name in settings:
                codes, values = pd.factorize(self.settings[name], use_na_sentinel=False)
                key = pd.factorize(key * len(values) + codes)[0].astype(np.int64)
            self._keys_of_settings[settings] = key
        return self._keys_of_settings[settings]

    def codes(self, by: Sequence[str]) -> Codes:
        """Number the groups of rows that agree in `by` from 0. Null is a value like any other."""
        return dense(*self.key(by))

    def labels(self, by: Sequence[str], indices: np.ndarray) -> pd.DataFrame:
        """The values of `by` in a few of the rows."""
        rows = self.take(indices)

        def column(name: str) -> pd.api.extensions.ExtensionArray:
            if name == "arm":
                return pd.Categorical.from_codes(rows["arm"], self.arms, ordered=True)
            return self.settings[name].array.take(rows["configuration"])

        return pd.DataFrame({name: column(name) for name in by}, index=pd.RangeIndex(len(rows)))

    def not_repeated(self, by: Sequence[str] = (), *beside: "Rows") -> Mask:
        """Mask out each row that repeats an earlier one in `by`, its run and the runs `beside`."""
        if "run" not in self.columns:
            return np.ones(len(self), bool)
        codes = self.codes(by)
        for column in (rows["run"] for rows in (self, *beside)):
            width = int(column.max(initial=0)) + 1
            codes = dense(codes * np.int64(width) + column, (int(codes.max(initial=0)) + 1) * width)
        first = np.zeros(len(self), bool)
        first[first_indices(codes)] = True
        return first

    def distinct(self, by: Sequence[str] = ()) -> "Rows":
        """The rows with each run only once among those that agree in `by`."""
        return self.take(self.not_repeated(by))


def pieces(count: int) -> list[slice]:
    """Slices that cover so many rows, for a step that needs many temporary arrays."""
    return [slice(start, start + _ROWS_AT_ONCE) for start in range(0, count, _ROWS_AT_ONCE)]


def dense(key: np.ndarray, bound: int) -> Codes:
    """The keys, which are below `bound`, renumbered from 0 in their order."""
    if bound > 4 * len(key) + 2**16:
        ordered = np.sort(key, kind="stable")
        return np.searchsorted(ordered[np.diff(ordered, prepend=-1) != 0], key).astype(np.int32)
    seen = np.zeros(bound, bool)
    seen[key] = True
    if seen.all():
        return key.astype(np.int32, copy=False)
    return (np.cumsum(seen, dtype=np.int32) - 1)[key]


def first_indices(codes: Codes) -> Codes:
    """The index at which each code first occurs."""
    first = np.full(codes.max(initial=-1) + 1, len(codes), np.int32)
    for piece in pieces(len(codes))[::-1]:  # Of several values for one place, the last is kept.
        part = codes[piece]
        first[part[::-1]] = np.arange(piece.start, piece.start + len(part))[::-1]
    return first


def any_of(codes: Codes, mask: Mask) -> Mask:
    """Mark each row that shares its code with a row in which `mask` holds."""
    found = np.zeros(codes.max(initial=-1) + 1, bool)
    for piece in pieces(len(codes)):
        found[codes[piece][mask[piece]]] = True
    return found[codes]


def matches(rows: Rows, others: Rows, on: Sequence[str]) -> tuple[Mask, np.ndarray]:
    """Mark the rows that agree in `on` with one of `others`, and choose the first such other."""
    if not len(others):
        return np.zeros(len(rows), bool), np.zeros(0, np.int32)
    if _are_side_by_side(rows, others, on):
        return (every := np.ones(len(rows), bool)), every
    (theirs, bound), (ours, _) = others.key(on), rows.key(on)
    if bound > 4 * len(theirs) + _ROWS_AT_ONCE:
        theirs, ours = np.split(dense(np.concatenate([theirs, ours]), bound), [len(theirs)])
    first = first_indices(theirs)
    indices = Lazy(pieces(len(ours)), lambda piece: first.take(ours[piece], mode="clip"))
    found = indices.whole(len(ours), np.int32)
    is_found = (found < len(theirs)) & (ours < len(first))
    return is_found, found if is_found.all() else found[is_found]


def _are_side_by_side(rows: Rows, others: Rows, on: Sequence[str]) -> bool:
    """Whether each row agrees in `on` with the other's in its place, and with no further one."""
    (ours, lengths), (theirs, their_lengths) = rows.series, others.series
    context = [name for name in on if name != "seed"]
    return (
        "seed" in on
        and np.array_equal(lengths, their_lengths)
        and np.array_equal(ours.key(context)[0], theirs.key(context)[0])
        and theirs.codes(context).max() == theirs.codes(["configuration", "arm"]).max()
        and all(
            np.array_equal(one["seed"], other["seed"])
            for one, other in zip(rows.pieces, others.pieces, strict=True)
        )
    )


def side_by_side(*tables: Rows) -> list[Rows]:
    """Align tables on the trials that all of them have, row for row."""
    aligned = [tables[0]]
    for table in tables[1:]:
        found, indices = matches(aligned[0], table, TRIAL)
        aligned = [*(rows.take(found) for rows in aligned), table.take(indices)]
    return aligned


def with_arms_as_text(table: pd.DataFrame) -> pd.DataFrame:
    """Turn `arm` into text. `DataFrame.astype` would fragment a wide table, and slow it."""
    return table.assign(arm=table["arm"].astype(str))


def counts(rows: Rows) -> pd.Series:
    """The number of rows of each configuration and arm."""
    by, (heads, lengths) = ["configuration", "arm"], rows.series
    codes = heads.codes(by)
    labels = with_arms_as_text(heads.labels(by, first_indices(codes)))
    return pd.Series(np.bincount(codes, lengths).astype(int), pd.MultiIndex.from_frame(labels))


def counts_without(rows: Rows, kept: Rows) -> pd.Series:
    """The `counts` of the rows that are not among `kept`, which are some of them."""
    left = counts(rows)
    left -= counts(kept).reindex(left.index, fill_value=0)
    return left[left > 0]
