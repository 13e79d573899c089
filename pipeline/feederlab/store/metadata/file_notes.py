"""The records and the notes on input files, as study.yaml has them."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from feederlab.arms.kind import Kind
from feederlab.arms.problems import BestKnown, FileNotes

# By a configuration's `problem`, and then by the name of each file that holds it.
Notes = dict[str, dict[str, FileNotes]]


def plain_record(kind: Kind, known: BestKnown) -> dict[str, Any]:
    fields = known._asdict() | {"counts": dict(known.counts)}
    return {kind.words.cost: fields.pop("cost"), **fields}


def record_from(kind: Kind, plain: Mapping[str, Any]) -> BestKnown:
    fields = dict(plain)
    return BestKnown(fields.pop(kind.words.cost), **fields)


def plain_notes(notes: Notes) -> list[dict[str, Any]]:
    """An entry for each file, unless its notes differ between its problems."""
    problems = defaultdict(list)
    for problem, by_file in notes.items():
        for file, of_the_file in by_file.items():
            problems[file, of_the_file].append(problem)
    return [
        {"file": file}
        | {name: list(v) if isinstance(v, tuple) else v for name, v in found._asdict().items()}
        | {"problems": names}
        for (file, found), names in problems.items()
    ]


def notes_from(plain: Sequence[Mapping[str, Any]]) -> Notes:
    notes: Notes = {}
    for entry in plain:
        fields = (entry[name] for name in FileNotes._fields)
        found = FileNotes._make(tuple(v) if isinstance(v, list) else v for v in fields)
        for problem in entry["problems"]:
            notes.setdefault(problem, {})[entry["file"]] = found
    return notes
