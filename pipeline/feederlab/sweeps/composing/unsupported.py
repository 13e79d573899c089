"""What of Hydra feederlab does not take, each with what to write instead."""

import logging
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from feederlab.errors import InputError

log = logging.getLogger(__name__)

_STUDY = "Put your settings in DIR/study/NAME.yaml, and write --config-dir DIR study=NAME."
_PRINT = "Write --cfg job to see the whole config."

_FLAGS = {
    ("--config-name", "-cn"): _STUDY,
    ("--config-path", "-cp"): "Write --config-dir DIR.",
    ("--package", "-p", "--info", "-i"): _PRINT,
    ("--hydra-help", "--shell-completion", "-sc"): "See feederlab run --help.",
    ("--run", "-r"): "Leave it out: a command without a sweep is a single run.",
    ("--experimental-rerun",): "Run the same command again, or use feederlab replay.",
}

# By the first word after "hydra".
_KEYS = {
    "launcher": "Studies run on Ray: set ray.actors or ray.address, or ray=none.",
    "sweeper": "Write sweeps as values, such as n_ports=20,60 or seed=range(100).",
    "searchpath": "Write --config-dir DIR.",
    "job": "A study is one job, in the folder that out=FOLDER names.",
    "sweep": "A study is one folder, which out=FOLDER names.",
    "run": "A study is one folder, which out=FOLDER names.",
    "output_subdir": "The config is kept in the study's study.yaml.",
    "verbose": "From Python, set the level of the logger 'feederlab'.",
    "job_logging": "From Python, configure the logger 'feederlab'.",
    "hydra_logging": "From Python, configure the logger 'feederlab'.",
}


def is_of_hydra(key: str) -> bool:
    return bool(re.match(r"hydra($|[./])", key))


def _advice(key: str) -> str:
    return _KEYS.get([*re.split("[./]", key), ""][1], "Leave it out.")


def refuse(key: str) -> None:
    raise InputError(f"Hydra's {key} is not supported. {_advice(key)}")


def warn(key: str, file: str) -> None:
    """A file may be shared with another Hydra application, so there it is no error."""
    log.warning("%s: Hydra's %s is not supported, and is ignored. %s", file, key, _advice(key))


@contextmanager
def without_warnings() -> Iterator[None]:
    """Silence the warnings, for a look at files that will be read again."""
    log.disabled = True
    try:
        yield
    finally:
        log.disabled = False


def refuse_flags(words: Iterable[str]) -> None:
    for word in words:
        flag, _, _ = word.partition("=")
        for flags, advice in _FLAGS.items():
            if flag in flags:
                raise InputError(f"Hydra's {flag} is not supported. {advice}")


def refuse_plugin_in(error: str) -> None:
    """Hydra's error about a launcher or a sweeper would have the user install it, in vain."""
    if found := re.search(r"Could not (?:find|override) '(hydra/\w+)", error):
        refuse(found[1])


def refuse_interpolation(key: str, value: str) -> None:
    if found := re.search(r"\$\{\s*hydra[:.][^}]*\}?", value):
        raise InputError(
            f"{key}: Hydra's {found[0]} is not supported. A relative path starts at the current "
            "folder, which never changes. ${oc.env:NAME}, ${now:FORMAT} and other keys, such as "
            "${n_ports}, do work."
        )
