"""The config folders as Hydra sees them: their groups, and the files that a choice brings in."""

import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import yaml
from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.config_repository import CachingConfigRepository, IConfigRepository
from hydra._internal.defaults_list import create_defaults_list
from hydra._internal.utils import create_config_search_path
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.utils import setup_globals
from hydra.errors import HydraException
from hydra.plugins.config_source import ConfigResult
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from feederlab.arms.kind import Kind
from feederlab.errors import InputError
from feederlab.support.defaults import PIPELINE, groups_in, solver_names
from feederlab.support.locations import shipped_conf
from feederlab.sweeps.composing import unsupported

_USER = "user"


class ConfigFile(NamedTuple):
    """A config file. `package` is where Hydra puts its content, or empty for the top."""

    name: str
    package: str
    content: dict[Any, Any]
    shipped: bool


class _Repository(CachingConfigRepository):
    """Lets a study override a group even if its file lacks the line "# @package _global_".

    The user's files are read anew for each command, and the shipped ones once in a process.
    """

    _shipped: ClassVar[dict[str, ConfigResult]] = {}

    def __init__(self, delegate: IConfigRepository) -> None:
        self.delegate, self.cache = delegate, {}  # Hydra's would copy it, which is slow.

    def load_config(self, config_path: str) -> ConfigResult | None:
        of_the_user = (source for source in self.get_sources() if source.provider == _USER)
        if config_path in self._shipped and not any(s.is_config(config_path) for s in of_the_user):
            return self._shipped[config_path]
        found = super().load_config(config_path)
        if found and found.provider in ("main", "hydra"):
            self._shipped[config_path] = found
        if found and config_path.startswith("study/") and not found.header.get("package"):
            entries = found.defaults_list or ()
            if any(entry.is_override() for entry in entries):
                found.header["package"] = "_global_"
        return found


class ConfigFiles:
    """The user's folders, the last one first, in front of the shipped one."""

    def __init__(self, kind: Kind, config_dirs: Sequence[Path]) -> None:
        self._root = kind.config
        self._chosen_by_the_root = {*groups_in(kind.config), *groups_in(PIPELINE)}
        # Hydra's public `compose` needs a global instance, which the caller may be using. It also
        # merges the files, after which a default cannot be told from a value that a study sets.
        search_path = create_config_search_path(str(shipped_conf()))
        for config_dir in config_dirs:
            search_path.prepend(_USER, f"file://{config_dir.resolve()}")
        if version.getbase() is None or not version.base_at_least("1.2"):
            version.setbase("1.3")
        setup_globals()
        self._loader = ConfigLoaderImpl(search_path)

    def options(self, group: str) -> list[str]:
        """What `group=` can choose; nothing if it is no config group."""
        if group in ("arm", "problem"):
            return []
        options = self._loader.repository.get_group_options(group)
        return [option for option in options if group != "solver" or option not in solver_names()]

    def of_study(self, choices: Mapping[str, str | None]) -> list[ConfigFile]:
        """The root and all that it brings in with these choices. None leaves a group out."""
        overrides = [
            f"{'' if group in self._chosen_by_the_root else '+'}{group}='{option}'"
            if option
            else f"~{group}"
            for group, option in choices.items()
            if option or group in self._chosen_by_the_root
        ]
        return self.with_defaults(self._root, overrides)

    def with_defaults(self, name: str, overrides: Sequence[str] = ()) -> list[ConfigFile]:
        """A file and those of its defaults list, each after those that it overrides."""
        parsed = OverridesParser.create().parse_overrides(list(overrides))
        repo = _Repository(self._loader.repository)
        files = []
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*missing `_self_`")  # It then comes last.
            entries = create_defaults_list(repo, name, parsed, name == self._root, False).defaults
        for entry in entries:
            path = entry.config_path or ""
            if not path.startswith("hydra/") and (found := repo.load_config(path)):
                content = OmegaConf.to_container(found.config)
                if not isinstance(content, dict):
                    raise InputError(f"{path}.yaml must hold keys with values, and not a list.")
                for default in found.defaults_list or ():
                    if (group := getattr(default, "group", "").lstrip("/")).startswith("hydra/"):
                        unsupported.warn(group, f"{path}.yaml")
                files.append(
                    ConfigFile(path, entry.package or "", content, found.provider == "main")
                )
        return files


@contextmanager
def explaining_hydra() -> Iterator[None]:
    """Turn Hydra's errors into one line."""
    try:
        yield
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, OSError, UnicodeError) as error:
        reason = " ".join(str(error).split("\nConfig search path")[0].split())
        unsupported.refuse_plugin_in(reason)
        raise InputError(f"The config cannot be read: {reason}") from None
    except RecursionError:
        raise InputError("The config cannot be read: its files include each other.") from None
