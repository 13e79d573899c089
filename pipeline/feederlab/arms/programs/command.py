"""A program's command: its words, their placeholders, and the user's files that they name."""

import itertools
import os
import re
import shutil
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from feederlab.arms.user import references
from feederlab.arms.user.collecting import SCRIPTS, Collector
from feederlab.errors import InputError

PLACEHOLDER = re.compile(r"\{\{(\w+)\}\}|\{([A-Za-z_]\w*)\}")
HERE = "\0"  # in a word, stands for the folder of the program's files


def placeholders_in(command: Iterable[str]) -> set[str]:
    return {found[2] for word in command for found in PLACEHOLDER.finditer(word) if found[2]}


def filled(word: str, values: Mapping[str, Any], folder: Path) -> str:
    word = PLACEHOLDER.sub(lambda m: f"{{{m[1]}}}" if m[1] else as_a_word(values[m[2]]), word)
    return word.replace(HERE, f"{folder}{os.sep}")


def as_a_word(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(map(as_a_word, value))
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def words_of(key: str, value: Any) -> list[str]:
    if not (
        isinstance(value, list) and value and all(isinstance(w, str | int | float) for w in value)
    ):
        raise InputError(
            f"{key}={value!r} is not allowed: it must be a list of words, with quotes around any "
            'that has braces: [./solver, "{instance}", "{solution}"]. No shell splits it.'
        )
    return list(map(as_a_word, value))


def collected(command: Sequence[str], config_dir: Path, collector: Collector) -> list[str]:
    """Collect all that a command loads or starts, and point it at the copies of what travels."""
    code = [after for word, after in itertools.pairwise(command) if word in ("-c", "-lc", "-ec")]
    found = references.in_a_script("\n".join(command))
    found.texts += [re.sub(r"^--?[\w-]+=", "", word) for word in command]  # They may have spaces.
    found.written |= references.outputs_of_commands("", command)
    collector.add_references(found)
    for text in code:
        collector.add_references(references.in_python(text))
    words = [_with_files(w, not n, config_dir, collector) for n, w in enumerate(command)]
    if not words[0].startswith(HERE) and (program := shutil.which(words[0])):
        collector.add_needs_of(words[0], Path(os.path.abspath(program)))
    return words


def _with_files(word: str, is_program: bool, config_dir: Path, collector: Collector) -> str:
    """If the word names one of the user's files, collect that and point the word at the copy."""
    option, path = re.findall(r"(?s)^(--?[\w-]+=)?(.*)", word)[0]
    if not path.strip("./") or PLACEHOLDER.search(path):
        return word
    file = config_dir / os.path.expanduser(path)
    if os.path.isabs(os.path.expanduser(path)) and not file.is_relative_to(config_dir.absolute()):
        # That may be an installed program, or a file for it to write to.
        is_users = file.suffix.lower() in SCRIPTS and os.path.isfile(file)
    elif is_program:
        is_users = "/" in path or (os.path.isfile(file) and not shutil.which(path))
    else:
        is_users = os.path.isfile(file) or ("/" in path and os.path.isdir(file))
    if not is_users:
        return os.path.expanduser(word) if is_program else word
    if not os.path.exists(file):
        raise InputError(f"there is no {path} in {config_dir}.")
    name = collector.add(file)
    if is_program and not (file.is_file() and os.access(file, os.X_OK)):
        raise InputError(f"{file} cannot be run. Make it executable, or put its interpreter first.")
    return f"{option}{HERE}{name}"
