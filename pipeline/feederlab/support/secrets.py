"""Stand-ins for what must be neither stored nor shown: values of the environment, and passwords.

A stand-in such as `$TOKEN.3fa2c1d0` has a name and a digest, so two values never share a run's key.
Everything but a user's solver sees only the stand-in.
"""

import os
import re
from collections.abc import Callable, Mapping
from typing import Any

from feederlab.support.digests import digest
from feederlab.support.uris import with_secrets_replaced

# By stand-in, each value that this process has concealed.
CONCEALED: dict[str, str] = {}

_STAND_IN = re.compile(r"\$(\w+)\.[0-9a-f]{8}")
_SHORT_NUMBER = re.compile(r"(?i)-?[\d.]{0,7}|true|false")
_NAME_OF_A_SECRET = re.compile(r"TOKEN|SECRET|PASSW|CREDENTIAL|(?:^|_)KEY(?:$|_)")
_SHORTEST_SECRET = 6  # A shorter text may be in any output by chance.


def _stand_in(name: str, value: str) -> str:
    return f"${name}.{digest(name, value)[:8]}"


def _concealed(name: str, value: str) -> str:
    CONCEALED[_stand_in(name, value)] = value
    return _stand_in(name, value)


def concealed_variable(name: str) -> str:
    """The stand-in for a variable of the environment. A short number stands for itself."""
    value = os.environ[name]
    return value if _SHORT_NUMBER.fullmatch(value) else _concealed(name, value)


def with_passwords_concealed(value: object) -> Any:
    """A text or a list, with a stand-in for each password or key of a URI."""

    def conceal(secret: str) -> str:
        return secret if _STAND_IN.fullmatch(secret) else _concealed("PASSWORD", secret)

    return _each_text(value, lambda text: with_secrets_replaced(text, conceal))


def revealed(value: object, known: Mapping[str, str] = CONCEALED) -> Any:
    """Put each stand-in's value in its place. Raises KeyError if the environment lacks one."""

    def value_of(found: re.Match[str]) -> str:
        secret = known.get(found[0], os.environ.get(found[1], ""))
        if _stand_in(found[1], secret) != found[0]:
            raise KeyError(found[1])
        return revealed(secret, known)

    return _each_text(value, lambda text: _STAND_IN.sub(value_of, text))


def as_interpolations(value: object) -> Any:
    """Write each stand-in as a config file would, which takes the secret from the environment."""
    return _each_text(value, lambda text: _STAND_IN.sub(r"${oc.env:\1}", text))


def scrubbed(text: str) -> str:
    """Put a name in place of each concealed value, and of each variable named as a secret."""
    names = {v: f"${name}" for name, v in os.environ.items() if _NAME_OF_A_SECRET.search(name)}
    names |= {value: stand_in.rpartition(".")[0] for stand_in, value in CONCEALED.items()}
    for value in sorted(names, key=len, reverse=True):
        if len(value) >= _SHORTEST_SECRET:
            text = text.replace(value, names[value])
    return text


def _each_text(value: object, change: Callable[[str], str]) -> Any:
    if isinstance(value, list | tuple):
        return type(value)(_each_text(item, change) for item in value)
    return change(value) if isinstance(value, str) else value
