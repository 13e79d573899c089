"""A config file's values as the words of a command, or as the names of files."""

from feederlab.errors import InputError


def as_a_word(value: object) -> str:
    if isinstance(value, tuple):
        return ",".join(map(as_a_word, value))
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def checked_words(key: str, value: object) -> list[str]:
    if not (
        isinstance(value, list) and value and all(isinstance(w, str | int | float) for w in value)
    ):
        raise InputError(
            f"{key}={value!r} is not allowed: it must be a list of words, with quotes around any "
            'that has braces: [./solver, "{instance}", "{solution}"]. No shell splits it.'
        )
    return list(map(as_a_word, value))
