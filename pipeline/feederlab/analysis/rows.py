"""A selection of the rows of a table of runs. A column is gathered only when it is asked for.

Twenty million runs have to fit in a few GB, so settings are kept once per configuration, and
choosing rows costs four bytes each.

Groups are numbered here, and not by a data frame, since keys are small whole numbers that need no
hashing. For twenty million rows that takes 0.1 s and 120 MB. pandas, PyArrow, Polars and DuckDB
each take over a second and 600 MB.
"""

import copy
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from feederlab.arms.kind import Kind

Mask = NDArray[np.bool_]
Codes = NDArray[np.int32]

TRIAL = ("configuration", "seed")
_ROWS_AT_ONCE = 2**17


class Rows:
    """Runs, whose `configuration`, `arm` and `seed` index `settings`, `arms` and `seeds`."""

    def __init__(
        self,
        columns: Mapping[str, np.ndarray],
        settings: pd.DataFrame,
        arms: Sequence[str],
        seeds: np.ndarray,
        kind: Kind,
    ) -> None:
        self.columns = columns
        self.settings = settings
        self.arms = list(arms)
        self.seeds = seeds
        self.kind = kind
        self._index: Codes | None = None
        self._replaced: dict[str, np.ndarray] = {}
        self._keys_of_settings: dict[tuple[str, ...], NDArray[np.int64]] = {}  # Copies share it.

    def __len__(self) -> int:
        return len(self.columns["arm"] if self._index is None else self._index)

    def __getitem__(self, name: str) -> Any:
        if name in self._replaced:
            return self._replaced[name]
        return self.columns[name] if self._index is None else self.columns[name][self._index]

    @property
    def index(self) -> Codes:
        """The index of each row in the whole table."""
        return np.arange(len(self), dtype=np.int32) if self._index is None else self._index

    def at(self, index: np.ndarray, **replaced: np.ndarray) -> "Rows":
        """Select rows of the whole table, with the columns `replaced` in place of the table's."""
        rows = copy.copy(self)
        rows._index = index.astype(np.int32, copy=False)
        rows._replaced = replaced
        return rows

    def take(self, chosen: np.ndarray | slice) -> "Rows":
        """Select among these rows by a mask, by indices or by a slice."""
        if isinstance(chosen, np.ndarray) and chosen.dtype == bool and chosen.all():
            return self
        return self.at(
            self.index[chosen], **{n: column[chosen] for n, column in self._replaced.items()}
        )

    def where(self, configurations: pd.Series) -> "Rows":
        """The rows of the configurations that a mask over `settings` chooses."""
        return self.take(configurations.to_numpy(bool, na_value=False)[self["configuration"]])

    def of_arms(self, labels: Iterable[str]) -> "Rows":
        return self.take(np.isin(self.arms, list(labels))[self["arm"]])

    def key(self, by: Sequence[str]) -> tuple[NDArray[np.int64], int]:
        """A number per row, equal where rows agree in `by`, also across Rows; and its bound."""
        key = np.zeros(len(self), np.int64)
        bound = 1
        if (settings := tuple(name for name in by if name in self.settings)) and len(self.settings):
            by_configuration = self._key_of_each_configuration(settings)
            key = by_configuration[self["configuration"]]
            bound = int(by_configuration.max()) + 1
        for name, count in (("arm", len(self.arms)), ("seed", len(self.seeds))):
            if name in by:
                key *= count
                key += self[name]
                bound *= count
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

    def not_repeated(self, by: Sequence[str], *numbers: np.ndarray) -> Mask:
        """Mask out each row that repeats an earlier one in `by` and in these further columns."""
        codes = self.codes(by)
        for column in numbers:
            width = int(column.max(initial=0)) + 1
            codes = dense(codes * np.int64(width) + column, (int(codes.max(initial=0)) + 1) * width)
        first = np.zeros(len(self), bool)
        first[first_indices(codes)] = True
        return first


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
    return (np.cumsum(seen, dtype=np.int32) - 1)[key]


def first_indices(codes: Codes) -> Codes:
    """The index at which each code first occurs."""
    first = np.full(codes.max(initial=-1) + 1, len(codes), np.int32)
    np.minimum.at(first, codes, np.arange(len(codes), dtype=np.int32))
    return first


def any_of(codes: Codes, mask: Mask) -> Mask:
    """Mark each row that shares its code with a row in which `mask` holds."""
    found = np.zeros(codes.max(initial=-1) + 1, bool)
    found[codes[mask]] = True
    return found[codes]


def matches(rows: Rows, others: Rows, on: Sequence[str]) -> tuple[Mask, np.ndarray]:
    """Mark the rows that agree in `on` with one of `others`, and give the index of the first."""
    if not len(others):
        return np.zeros(len(rows), bool), np.zeros(0, np.int32)
    theirs = others.key(on)[0]
    ours = rows.key(on)[0]
    order = np.argsort(theirs, kind="stable").astype(np.int32)
    theirs = theirs[order]
    indices = np.searchsorted(theirs, ours).clip(max=len(theirs) - 1)
    found = theirs[indices] == ours
    return found, order[indices[found]]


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
    by = ["configuration", "arm"]
    codes = rows.codes(by)
    labels = with_arms_as_text(rows.labels(by, first_indices(codes)))
    return pd.Series(np.bincount(codes), pd.MultiIndex.from_frame(labels))


def counts_without(rows: Rows, kept: Rows) -> pd.Series:
    """The `counts` of the rows that are not among `kept`."""
    is_kept = np.zeros(len(rows.columns["arm"]), bool)
    is_kept[kept.index] = True
    return counts(rows.take(~is_kept[rows.index]))
