"""What a study's input files hold beyond the problem that was solved, and where that is said."""

from collections.abc import Mapping
from functools import cached_property

import pandas as pd

from feederlab.arms.problems import FileNotes
from feederlab.formats.unread.account import without
from feederlab.store.study import StoredStudy
from feederlab.support.words import counted
from feederlab.sweeps.configuration import Configuration


class StudyNotes:
    """The notes of some configurations, of which only those on a file have any.

    Attributes:
        of: By configuration.
        overall: Those of all of them together.
    """

    def __init__(self, study: StoredStudy, configurations: Mapping[str, Configuration]) -> None:
        self._study = study
        self._files = {name: c.file for name, c in configurations.items() if c.file}
        self.of = {name: study.notes(name) for name in self._files}
        self.overall = FileNotes.together(self.of.values())

    def instance(self, configuration: str) -> str:
        return self._study.instances[self._files[configuration]]

    def instances_with(self, field: str) -> dict[str, FileNotes]:
        """The instances whose notes have this field, each with the first such notes."""
        found: dict[str, FileNotes] = {}
        for name, notes in self.of.items():
            if getattr(notes, field):
                found.setdefault(self.instance(name), notes)
        return found

    @cached_property
    def caveat(self) -> str:
        """The sentence that goes with every result. It is empty if all rules are kept."""
        if not self.overall.ignored:
            return ""
        rules = without(self.overall.ignored)
        if len({notes.ignored for notes in self.of.values()}) == 1:
            return f"Solved {rules}."
        affected, files = len(self.instances_with("ignored")), len(set(self._files.values()))
        if files == 1:
            return f"Solved in part {rules}."
        return f"On {affected:,} of {counted(files, 'file')}, solved {rules}."

    def added_to(self, table: pd.DataFrame, configurations: pd.Series) -> pd.DataFrame:
        """A table with the columns `unread` and `ignored` added, if any file has such a thing."""
        columns = {
            field: [in_a_cell(getattr(self._study.notes(name), field)) for name in configurations]
            for field in ("unread", "ignored")
            if getattr(self.overall, field) and field not in table
        }
        return table.assign(**columns)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each instance, or several where its configurations differ in these columns."""
        rows = []
        for name, notes in self.of.items():
            known = self._study.best_known(name)
            refusal = f"none used: {notes.no_record}" if notes.no_record else "none"
            rows.append(
                {
                    "instance": self.instance(name),
                    "record": known.source or "stored" if known else refusal,
                    "ignored": in_a_cell(notes.ignored),
                    "unread": in_a_cell(notes.unread),
                    "impossible": notes.impossible,
                }
            )
        return pd.DataFrame(rows).drop_duplicates(ignore_index=True)


def in_a_cell(texts: tuple[str, ...]) -> str:
    return "; ".join(texts)
