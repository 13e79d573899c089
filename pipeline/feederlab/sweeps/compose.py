"""Hydra's part: config groups and overrides in, a list of values for every key out.

The config is composed once for each choice of groups. Sweeps of values are not expanded here,
so their size costs nothing.
"""

import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, RangeSweep, Transformer
from hydra.core.utils import setup_globals
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from feederlab.errors import InputError, suggestion
from feederlab.limits import MAX_CONFIGURATIONS, MAX_TRIALS
from feederlab.locations import shipped_conf
from feederlab.sweeps.settings import DEFAULT_ARMS, DEFAULTS, NAMES, RULES, key_of

Values = Sequence[Any]
_MOST_CHOICES = 1000


class Composed(NamedTuple):
    """The values of each setting that was set, and the settings that the command itself set."""

    study: str
    values: dict[str, Values]
    commanded: frozenset[str]


def compose(
    overrides: Sequence[str], keywords: Mapping[str, Any], config_dir: Path | None
) -> list[Composed]:
    """`keywords` are overrides as Python values, where a list or a range is a sweep."""
    try:
        return list(_Composer(config_dir).compose(overrides, keywords))
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, OSError, UnicodeError) as error:
        reason = " ".join(str(error).split("\nConfig search path")[0].split())
        raise InputError(f"The config cannot be read: {reason}") from None


class _Composer:
    def __init__(self, config_dir: Path | None) -> None:
        # Hydra's public `compose` needs a global instance, which the caller may be using.
        search_path = create_config_search_path(str(shipped_conf()))
        if config_dir:
            search_path.prepend("user", f"file://{config_dir.resolve()}")
        if version.getbase() is None or not version.base_at_least("1.2"):
            version.setbase("1.3")
        setup_globals()
        self.loader = ConfigLoaderImpl(search_path)
        self.parser = OverridesParser.create(self.loader)

    def compose(self, overrides: Sequence[str], keywords: Mapping[str, Any]) -> Iterator[Composed]:
        given = dict(map(self._parse, overrides))
        given |= {key: self._sweep(key, value) for key, value in _flat(keywords).items()}
        groups = {key: values for key, values in given.items() if self._is_group(key)}
        commanded = {_name(key): values for key, values in given.items() if key not in groups}
        for choices in self._choices(groups):
            study, config, swept = self._load(choices)
            # A study may sweep a group itself, where the command has not chosen from it.
            more = {key: v for key, v in swept.items() if self._is_group(key) and key not in groups}
            for further in self._choices(more):
                if further:
                    study, config, swept = self._load(choices | further)
                values = {_name(key): self._sweep(key, value) for key, value in config.items()}
                values |= {_name(k): v for k, v in swept.items() if not self._is_group(k)}
                for resolved in self._resolve(values | commanded):
                    yield Composed(study, resolved, frozenset(commanded))

    def _is_group(self, key: str) -> bool:
        known = key in NAMES or key == "arm" or not re.fullmatch(r"(?!hydra)[\w/-]+", key)
        return not known and bool(self.loader.get_group_options(key))

    def _choices(self, groups: Mapping[str, Values]) -> Iterator[dict[str, Any]]:
        if math.prod(map(len, groups.values())) > _MOST_CHOICES:
            raise InputError(f"A command may combine at most {_MOST_CHOICES:,} choices of groups.")
        for group, chosen in groups.items():
            options = self.loader.get_group_options(group)
            for option in chosen or ["(nothing)"]:
                if option not in options:
                    raise InputError(
                        f"{group}={option} is not allowed: it must be one of "
                        f"{', '.join(options)}.{suggestion(str(option), options)}"
                    )
        return (dict(zip(groups, row, strict=True)) for row in itertools.product(*groups.values()))

    def _load(self, choices: Mapping[str, str]) -> tuple[str, dict[str, Any], dict[str, Values]]:
        """The study's name, its flat config, and the sweeps under `hydra.sweeper.params`."""
        shipped = ("study", "layout", "ray", "tracking")
        words = [f"{'' if g in shipped else '+'}{g}='{option}'" for g, option in choices.items()]
        loaded = self.loader.load_configuration("feederlab", words, RunMode.RUN)
        config: Any = OmegaConf.to_container(loaded)
        # A file without "# @package _global_" lands under its group's name, but means the same.
        for group in {"study", *choices} - set(shipped[1:]):
            config = OmegaConf.to_container(OmegaConf.merge(config, config.pop(group, None) or {}))
            config.pop(group, None)
        hydra = config.pop("hydra")
        params = hydra["sweeper"]["params"] or {}
        swept = dict(self._parse(f"{key}={value}") for key, value in params.items())
        if isinstance(config.get("layout"), str):  # as on the command line: layout: coast
            swept |= [self._parse(f"layout={config.pop('layout')}")]
            if "layout" in choices:
                config["layout"] = self._layout(choices["layout"])
        return hydra["runtime"]["choices"]["study"], _flat(config), swept

    def _layout(self, option: str) -> Any:
        chosen = self.loader.load_configuration("feederlab", [f"layout='{option}'"], RunMode.RUN)
        return OmegaConf.to_container(chosen.layout)

    def _parse(self, word: str) -> tuple[str, Values]:
        key, equals, raw = word.lstrip("+~").partition("=")
        if word.startswith("~"):
            name = _name(key)
            return key, DEFAULT_ARMS if name == "arms" else [DEFAULTS[name]]
        if not equals:
            raise InputError(f"{word!r} is not an override: it must look like n_ports=60.")
        is_text = key in NAMES and key != "arms" and RULES[NAMES[key]].kind is str
        try:
            override = self.parser.parse_overrides([f"{key}={raw}"])[0]
        except (HydraException, ValueError, ArithmeticError) as error:
            if is_text:  # Hydra would want quotes around a name such as Gdańsk.
                return key, raw.split(",") if key == "hub" else [raw]
            reason = str(error).splitlines()[0]
            raise InputError(f"{word} cannot be read: {reason}.") from None
        if override.is_sweep_override():
            return key, _swept(override)
        value = override.value()
        if is_text and isinstance(value, int | float):  # 007 is a name, not 7
            return key, [raw]
        return key, value if isinstance(value, list) else [value]

    def _sweep(self, key: str, value: Any) -> Values:
        """A value from YAML or Python. A number's setting may hold a sweep in Hydra's grammar."""
        if isinstance(value, str) and "${" not in value and key in NAMES:
            if key == "arms" or RULES[NAMES[key]].kind in (int, float):
                return self._parse(f"{key}={value}")[1]
        elif hasattr(value, "tolist"):
            value = value.tolist()
        return value if isinstance(value, list | tuple | range) else [value]

    def _resolve(self, values: dict[str, Values]) -> Iterator[dict[str, Values]]:
        """Resolve interpolations, once for each value of the swept settings that they name."""
        open_ = {
            name: own
            for name, own in values.items()
            if not isinstance(own, range) and any("${" in v for v in own if isinstance(v, str))
        }
        if not open_:
            yield values
            return
        text = str(list(open_.values()))
        named = {name: own for name, own in values.items() if f"${{{key_of(name)}}}" in text}
        if any(len(own[: _MOST_CHOICES + 1]) > _MOST_CHOICES for own in named.values()) or (
            math.prod(map(len, named.values())) > _MOST_CHOICES
        ):
            raise InputError(f"Interpolations may refer to at most {_MOST_CHOICES:,} swept values.")
        for row in itertools.product(*named.values()):
            point = dict(zip(named, row, strict=True))
            config = OmegaConf.create()
            for name, value in (DEFAULTS | point).items():
                OmegaConf.update(config, key_of(name), value)
            config.open = {name: list(own) for name, own in open_.items()}
            resolved: Any = OmegaConf.to_container(config.open, resolve=True)
            yield (
                values
                | {name: [value] for name, value in point.items()}
                | {
                    n: [x for v in own for x in self._sweep(key_of(n), v)]
                    for n, own in resolved.items()
                }
            )


def _swept(override: Override) -> Values:
    sweep = override.value()
    if not override.is_discrete_sweep():
        raise InputError(f"{override.input_line} is not allowed: list the values, or use range().")
    if isinstance(sweep, RangeSweep):
        ends: Any = sweep.start, sweep.stop, sweep.step
        if not sweep.step:
            raise InputError(f"{override.input_line} is not allowed: the step must not be 0.")
        if all(isinstance(end, int) for end in ends):
            return range(*ends)
        if not (ends[1] - ends[0]) / ends[2] <= MAX_CONFIGURATIONS:
            raise InputError(
                f"{override.input_line} is not allowed: a study may have at most "
                f"{MAX_CONFIGURATIONS:,} configurations and {MAX_TRIALS:,} trials."
            )
    return [getattr(v, "text", v) for v in override.sweep_iterator(Transformer.identity)]


def _flat(config: Mapping[Any, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in config.items():
        nested = isinstance(value, Mapping) and f"{prefix}{key}" not in NAMES
        flat |= _flat(value, f"{prefix}{key}.") if nested else {f"{prefix}{key}": value}
    return flat


def _name(key: str) -> str:
    if key in NAMES:
        return NAMES[key]
    hint = suggestion(key, [*NAMES, "study", "layout", "tracking"])
    if key == "brood":
        hint = " A brood belongs in an arm's file."
    raise InputError(f"There is no setting {key!r}.{hint} The settings are: {', '.join(NAMES)}.")
