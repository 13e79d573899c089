"""The page on the config's keys, from their declared rules and their comments in conf/."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from docs.tools.markdown import UndocumentedError, escaped, table

from feederlab.arms.kind import Kind
from feederlab.support.locations import shipped_conf
from feederlab.sweeps.settings import EXECUTION, JUDGING, Keys, nested_groups
from feederlab.workflows.kinds import NETWORKS, TOURS

_INTRODUCTION = """\
These are the keys of `feederlab run` and `feederlab tune`, with the defaults that stand in `conf/`.
[Configuring a study](../guides/config.md) says how to sweep them. A study that you choose with
`study=` may set others, and [your own solver](../guides/own-solver.md) adds keys of its own."""

_COMMENTED_KEY = re.compile(r"^(\w+): (.*?) +# (.+)$", re.MULTILINE)
_FIRST_COMMENT = re.compile(r"^# (?!@package)(.+)$", re.MULTILINE)


def paragraphs() -> Iterator[str]:
    yield from ("# The keys of the config", _INTRODUCTION)
    tours, networks = Keys(TOURS), Keys(NETWORKS)
    fixed = [key for key, name in tours.names.items() if name in {*EXECUTION, *JUDGING}]
    of_solvers = [key for key, name in tours.names.items() if name in tours.of_solvers]
    yield "## The problem"
    yield "`layout` is one of [the layouts](#the-layouts), and `uniform` by default."
    elsewhere = {*fixed, *of_solvers, "layout.kind"}
    yield _table(TOURS, (key for key in tours.names if key not in elsewhere))
    yield "## The solvers"
    yield "`arms` is a list of [arms](#the-arms). A key counts only for those that use it."
    yield _table(TOURS, of_solvers)
    yield "## Judging and running"
    yield "These change no run's result, and cannot be swept."
    yield _table(TOURS, fixed)
    yield "## Studies of networks"
    yield "With `network=`, these take the place of the keys about tours and their solvers."
    yield _table(NETWORKS, (key for key in networks.names if key not in tours.names))
    shared = (key for key, name in networks.names.items() if name in NETWORKS.settings)
    also = ", ".join(f"`{key}`" for key in shared if key in tours.names)
    yield f"Such a study also takes {also}."
    for title, group in (("studies", "study"), ("arms", "arm"), ("layouts", "layout")):
        yield f"## The {title}"
        files = sorted(shipped_conf().glob(f"{group}/*.yaml"))
        yield table([group, "what it is"], ((f"`{path.stem}`", _purpose(path)) for path in files))


def _table(kind: Kind, shown: Iterable[str]) -> str:
    keys, commented = Keys(kind), _commented(kind)

    def row(key: str) -> tuple[str, ...]:
        if key not in commented:
            raise UndocumentedError(f"The key {key} has no comment in conf/.")
        default, meaning = commented[key]
        allowed = keys.rules[keys.names[key]].allowed
        return f"`{key}`", "" if default == "null" else f"`{default}`", escaped(meaning), allowed

    return table(["key", "default", "meaning", "allowed"], map(row, shown))


def _commented(kind: Kind) -> dict[str, tuple[str, str]]:
    """Each key's default and comment. Those in the options of one group are given together."""
    conf, found = shipped_conf(), dict[str, tuple[str, str]]()
    for path in sorted([*conf.glob("*.yaml"), *conf.glob("solver/*.yaml")]):
        found |= {key: (value, text) for key, value, text in _in(path)}
    for group in nested_groups(kind):
        for path in sorted(conf.glob(f"{group}/*.yaml")):
            for name, value, text in _in(path):
                key = f"{group}.{name}"
                if key in found:
                    value, text = f"{found[key][0]}`, `{value}", f"{found[key][1]}; {text}"
                found[key] = value, text
    return found


def _in(path: Path) -> list[tuple[str, str, str]]:
    return _COMMENTED_KEY.findall(path.read_text(encoding="utf-8"))


def _purpose(path: Path) -> str:
    if not (comment := _FIRST_COMMENT.search(path.read_text(encoding="utf-8"))):
        raise UndocumentedError(f"{path.name} has no comment that says what it is.")
    return escaped(comment[1])
