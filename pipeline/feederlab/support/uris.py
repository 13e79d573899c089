"""Addresses of servers and stores: telling them from paths, and showing them without secrets."""

import re
from collections.abc import Callable, Iterable
from urllib.parse import unquote

_SCHEME = r"[a-zA-Z][\w+.-]+://"
_SECRET_OPTION = r"(?<=[?&;])[\w.-]*(?:password|passwd|pwd|secret|token|key|signature)[\w.-]*="
_SHORTEST_PIECE = 3


def is_uri(text: str) -> bool:
    return bool(re.match(_SCHEME, text))


def without_secrets(text: str, *, one_word: bool = False) -> str:
    """Any text, less the passwords and keys of the URIs in it.

    With `one_word` it holds a single URI, whose password may then have spaces.
    """
    up_to_the_host = r".*@" if one_word else r"(?:(?!://)\S)*@"
    text = re.sub(rf"(?s)\b((?:s3|gs|gcs)://)[^/:@\s]*:{up_to_the_host}", r"\1", text)
    text = re.sub(rf"(?s)(://[^/:\s]*):{up_to_the_host}", r"\1@", text)
    return re.sub(rf"(?i)({_SECRET_OPTION})[^&;\s'\"]*", r"\1***", text)


def with_secrets_replaced(word: str, replacement: Callable[[str], str]) -> str:
    """A word with a single URI, with `replacement` of its password and of each secret option."""
    if "://" not in word:
        return word
    for pattern in (r"(?s)(://[^/:\s]*:)(.+)(?=@)", rf"(?i)({_SECRET_OPTION})([^&;'\"]+)"):
        word = re.sub(pattern, lambda found: found[1] + replacement(found[2]), word)
    return word


def without_secrets_of(words: Iterable[str], message: str) -> str:
    """A message about `words`, less their passwords. A parser may quote any piece of one."""
    secrets: set[str] = set()

    def note(secret: str) -> str:
        for spelling in (secret, unquote(secret)):
            secrets.update([spelling, *re.split(r"\W+", spelling)])
        return secret

    for word in words:
        with_secrets_replaced(word, note)
    message = without_secrets(message)
    for secret in sorted(secrets, key=len, reverse=True):
        if len(secret) >= _SHORTEST_PIECE:
            message = re.sub(rf"(?i)(?<!\w){re.escape(secret)}(?!\w)", "***", message)
    return message
