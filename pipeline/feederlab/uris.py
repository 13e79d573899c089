"""Addresses of servers and stores: telling them from paths, and showing them without secrets."""

import re

_SCHEME = r"[a-zA-Z][\w+.-]+://"
_SECRET_OPTION = r"(?<=[?&;])[\w.-]*(?:password|passwd|pwd|secret|token|key|signature)[\w.-]*="


def is_uri(text: str) -> bool:
    return bool(re.match(_SCHEME, text))


def without_secrets(text: str, *, one_word: bool = False) -> str:
    """Any text, less the passwords and keys of the URIs in it.

    With `one_word` it holds a single URI, whose password may then have spaces.
    """
    up_to_the_host = r".*@" if one_word else r"(?:(?!://)\S)*@"
    text = re.sub(rf"(?s)\b((?:s3|gs|gcs)://)[^/:@\s]*:{up_to_the_host}", r"\1", text)
    text = re.sub(rf"(?s)(://[^/:\s]*):(?!\d+/){up_to_the_host}", r"\1@", text)
    return re.sub(rf"(?i)({_SECRET_OPTION})[^&;\s'\"]*", r"\1***", text)
