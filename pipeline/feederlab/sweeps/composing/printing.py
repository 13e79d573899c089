"""A composed config as YAML, for `--cfg job`. Saved as a study's file, it gives the same study."""

from typing import Any

import yaml

from feederlab.arms.kind import Kind
from feederlab.arms.problems import Grid
from feederlab.support.secrets import as_interpolations
from feederlab.support.uris import without_secrets
from feederlab.sweeps.composing.compose import Composed
from feederlab.sweeps.composing.grammar import Values
from feederlab.sweeps.request import Config
from feederlab.sweeps.settings import key_of, shared_defaults


class _Dumper(yaml.SafeDumper):
    """Lists on one line, and mappings a key to a line."""


_Dumper.add_representer(
    list, lambda dumper, items: dumper.represent_sequence("tag:yaml.org,2002:seq", items, True)
)


def as_yaml(config: Config) -> str:
    """The config as YAML, with a document for each choice of config groups."""
    documents = [
        _document(config.keys.kind, composed, values | {"out": [str(config.out)]})
        for composed, values in zip(config.composed, config.values, strict=True)
    ]
    return "---\n".join(documents)


def _document(kind: Kind, composed: Composed, values: Grid) -> str:
    values = kind.as_printed(values, composed.on_command_line)
    free = {name for arm in composed.arms for name in arm.free}
    differing = free - shared_defaults(kind, composed.arms).keys()
    tree: dict[str, Any] = {"arms": [arm.name for arm in composed.arms], "seed": None}
    tree = {"problem": kind.name, **tree} if kind.description else tree
    for name, axis in values.items():
        if name in differing and name not in composed.values:
            continue  # Each arm has a default of its own.
        group, _, key = key_of(kind, name).rpartition(".")
        (tree.setdefault(group, {}) if group else tree)[key] = _sweep(axis)
    arms = {
        f"arm/{arm.name}": {
            **arm.solver.definition(),
            **{k: _plain(v) for k, v in arm.fixed.items()},
        }
        for arm in composed.arms
    }
    return _dump(tree) + "".join(f"# {line}\n" for line in _dump(arms).splitlines())


def _sweep(values: Values) -> Any:
    if isinstance(values, range) and len(values) > 1:
        step = "" if values.step == 1 else f",{values.step}"
        return f"range({values.start},{values.stop}{step})"
    shown = [without_secrets(v, one_word=True) if isinstance(v, str) else v for v in values]
    shown = as_interpolations(shown)
    return shown[0] if len(shown) == 1 else shown


def _plain(value: object) -> Any:
    return as_interpolations(list(value) if isinstance(value, tuple) else value)


def _dump(tree: dict[str, Any]) -> str:
    return yaml.dump(tree, Dumper=_Dumper, sort_keys=False, allow_unicode=True, width=98)
