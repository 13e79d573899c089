"""Names from users' files stay text, whatever program opens the output."""

_LATEX = str.maketrans(
    {sign: f"\\{sign}" for sign in "&%$#_{}"}
    # After a row's end these would be read as its options.
    | {sign: f"{{{sign}}}" for sign in "[*"}
    | dict.fromkeys("\r\n", " ")
    | dict.fromkeys("μµ", r"$\mu$")
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "–": "--",
        "†": r"\dag{}",
        "±": r"$\pm$",
    }
)


def for_latex(text: str) -> str:
    return text.translate(_LATEX)


def not_a_formula(value: object) -> object:
    """A spreadsheet shows a cell that begins with an apostrophe as it is."""
    risky = isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
    return f"'{value}" if risky else value
