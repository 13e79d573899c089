"""The errors that feederlab raises on purpose, each with a message meant for the user."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from feederlab.support.secrets import scrubbed
from feederlab.support.uris import without_secrets, without_secrets_of


class FeederlabError(Exception):
    """Something went wrong that the message explains. The command line exits with 1."""

    def __init__(self, message: str) -> None:
        super().__init__(without_secrets(scrubbed(message)))


class InputError(FeederlabError, ValueError):
    """A setting, an argument or a file cannot be used. The command line exits with 2."""


@contextmanager
def hiding_secrets(words: Iterable[str]) -> Iterator[None]:
    """An error from this block shows no part of a password in `words`."""
    try:
        yield
    except FeederlabError as error:
        error.args = (without_secrets_of(words, str(error)),)
        raise


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return " Did you mean ...?" for the known word nearest to `word`, or "" if none is near."""
    by_folded = {name.casefold(): name for name in known}
    near = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[near[0]]!r}?" if near else ""
