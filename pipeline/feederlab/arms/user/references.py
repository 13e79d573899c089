"""What a user's source refers to, as far as its text tells: modules, files and programs."""

import ast
import contextlib
import itertools
import os
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

_STARTS_PROGRAMS = re.compile(r"subprocess|\b(system|popen|exec[lv]\w*|\w*spawn\w*)\(|plumbum")
_WORD = re.compile(r"[\w./~+-]+")
_QUOTED = re.compile(r"\"([^\"\n]+)\"|'([^'\n]+)'")
_COMMENT = re.compile(r"(?m)^\s*#(?!!).*")
_REDIRECTED = re.compile(r"(?:>+|\b(?:tee|touch|rm)\b(?: +-\w+)*) *(\"[^\"\n]*\"|'[^'\n]*'|\S+)")
_ASSIGNED = re.compile(r"(\w+)=(\"[^\"\n]*\"|'[^'\n]*'|\S+)")
_VARIABLE = re.compile(r"\$(\w+)|\$\{(\w+)[^}]*\}")
_PATTERN = re.compile(r"[\w./~+-]+\*[\w./*+-]*\.\w+")
# These tell of the machine or the job, and would make each command a new solver.
_OF_THE_MACHINE = re.compile(
    r"PATH|USER|HOSTNAME|LANG|TERM|DISPLAY|PYTHON\w*|(SLURM|PBS|RAY|OMP|MKL|CUDA|NUMBA|LC)_\w+"
)
_WRITES = re.compile(r"write_\w+|touch|unlink|remove|save\w*|to_\w+|\w*Handler|basicConfig|connect")
_NAMED_AS_AN_OUTPUT = re.compile(
    r"(?i)^-o$|(?<![a-z])(log|out|output|trace|save|dump|stats|report|results?)"
    r"(file|dir|path)?(?![a-z])"
)


@dataclass
class References:
    """What a source refers to. Any of its `texts` may be a path or a part of one.

    Attributes:
        modules: The top-level modules that it imports.
        patterns: Globs for the paths of which it gives only some parts.
        variables: Those of the environment that it reads.
        words: Those that may name a program, if anything starts one.
        bindings: By the name of a variable, the texts and the names that it is made of.
        written: The texts and the names of which it makes a path to write to.
    """

    modules: list[str] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)
    patterns: list[str] = field(default_factory=list)
    variables: set[str] = field(default_factory=set)
    words: list[str] = field(default_factory=list)
    bindings: dict[str, set[str]] = field(default_factory=dict)
    written: set[str] = field(default_factory=set)
    starts_programs: bool = False
    extends_the_path: bool = False


def in_python(source: bytes | str) -> References:
    found = References()
    with contextlib.suppress(SyntaxError, ValueError):  # Importing it will say so, and better.
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(source)
        prose = set()
        for node in ast.walk(tree):
            _note(node, found)
            found.variables.update(_variable_read_by(node))
            found.patterns += filter(_PATTERN.fullmatch, [_joined_path(node)])
            if isinstance(node, ast.Raise) or (
                isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
            ):
                prose |= _parts(node)
        text = ast.unparse(tree)
        found.starts_programs = bool(_STARTS_PROGRAMS.search(text))
        found.extends_the_path = "sys.path" in text or "addsitedir" in text
        if "import_module" in text or "__import__" in text:
            found.modules += [t for t in found.texts if t.replace(".", "_").isidentifier()]
        if "environ" in text or "getenv" in text:
            found.texts += [v for t in found.texts if (v := os.environ.get(t, "")).startswith("/")]
        if "glob(" in text:
            found.patterns += filter(_PATTERN.fullmatch, (t.lstrip("/") for t in found.texts))
        if "home()" in text:
            found.texts.append("~")
        found.words = [w for t in found.texts if t not in prose for w in _WORD.findall(t)]
        found.written |= outputs_of_commands("\n".join(found.texts), found.words)
    found.modules = list(dict.fromkeys(name.partition(".")[0] for name in found.modules))
    return found


def _note(node: ast.AST, found: References) -> None:
    match node:
        case ast.Import(names):
            found.modules += [alias.name for alias in names]
        case ast.ImportFrom(str(module), level=0):
            found.modules.append(module)
        case ast.Constant(str(text)):
            found.texts.append(text)
        case ast.BinOp(op=ast.Div()) | ast.Call(ast.Attribute(attr="join" | "joinpath")):
            found.texts.append(_joined_path(node))
        case ast.Assign([target], value) | ast.AnnAssign(target, value=ast.expr() as value):
            for name in _parts(target):
                found.bindings.setdefault(name, set()).update(_parts(value))
        case ast.arguments(args=parameters, defaults=defaults):
            for parameter, default in zip(reversed(parameters), reversed(defaults), strict=False):
                found.bindings.setdefault(parameter.arg, set()).update(_parts(default))
        case ast.JoinedStr(pieces):
            for before, piece in itertools.pairwise(pieces):
                if isinstance(before, ast.Constant) and str(before.value).rstrip().endswith(">"):
                    found.written |= _parts(piece)
        case ast.Call():
            found.written.update(part for path in _written_by(node) for part in _parts(path))


def _variable_read_by(node: ast.AST) -> Iterator[str]:
    match node:
        case ast.Subscript(source, ast.Constant(str(name)), ast.Load()) | ast.Call(
            source, [ast.Constant(str(name)), *_]
        ):
            is_read = ast.unparse(source).endswith(("environ", "environ.get", "getenv"))
            if is_read and not _OF_THE_MACHINE.fullmatch(name):
                yield name


def _written_by(call: ast.Call) -> Iterator[ast.expr]:
    """The expressions that may be the path, if the call writes to a file."""
    name = getattr(call.func, "attr", getattr(call.func, "id", ""))
    arguments = [*call.args, *(keyword.value for keyword in call.keywords)]
    modes = (a.value for a in arguments if isinstance(a, ast.Constant) and isinstance(a.value, str))
    if _WRITES.fullmatch(name) or (
        name == "open" and any(re.fullmatch(r"[wax][bt+]*|r[bt]?\+b?", mode) for mode in modes)
    ):
        is_of_a_path = name.startswith(("open", "write_", "touch", "unlink"))
        if is_of_a_path and isinstance(call.func, ast.Attribute):
            yield call.func.value
        if not name.startswith("write_"):
            yield from call.args[:1] or arguments


def _parts(node: ast.AST) -> set[str]:
    """The texts, and the names of the variables, in an expression."""
    parts = set()
    for inner in ast.walk(node):
        match inner:
            case ast.Constant(str(part)) | ast.Name(part) | ast.Attribute(attr=part):
                parts.add(part)
            case ast.BinOp() | ast.Call() | ast.JoinedStr():
                parts.add(_joined_path(inner))
    return parts - {"self", ""}


def _joined_path(node: ast.AST) -> str:
    """The text "data/a.csv" for `here / "data" / "a.csv"`, or `join(here, "data", "a.csv")`.

    A field of an f-string becomes a star.
    """
    match node:
        case ast.JoinedStr(pieces):
            text = "".join(str(p.value) if isinstance(p, ast.Constant) else "*" for p in pieces)
            return text.removeprefix("*/")
        case ast.BinOp(left, right=ast.JoinedStr() as last):
            return f"{_joined_path(left)}/{_joined_path(last)}".lstrip("/")
        case ast.BinOp(left, right=ast.Constant(last)):
            return f"{_joined_path(left)}/{last!s}".lstrip("/")
        case ast.Call(ast.Attribute(attr="join" | "joinpath"), parts):
            texts = (p.value if isinstance(p, ast.Constant) else _joined_path(p) for p in parts)
            return "/".join(str(text) for text in texts if text != "")
    return ""


def in_a_script(text: str) -> References:
    """The references of a shell's script or a command, and a fair guess for other languages."""
    text = _COMMENT.sub("", text)
    variables = dict(os.environ)

    def expanded(part: str) -> str:
        return _VARIABLE.sub(lambda found: variables.get(found[1] or found[2], " "), part)

    for name, value in _ASSIGNED.findall(text):
        variables[name] = expanded(value.strip("\"';"))
    text = f"{text}\n{expanded(text)}"
    words = _WORD.findall(text)
    return References(
        texts=[*words, *(double or single for double, single in _QUOTED.findall(text))],
        words=words,
        written=outputs_of_commands(text, words),
        starts_programs=True,
    )


def outputs_of_commands(text: str, words: Sequence[str]) -> set[str]:
    """What is redirected to, or follows an option such as `--log`."""
    redirected = {word for target in _REDIRECTED.findall(text) for word in _words_in(target)}
    options = ((word, value) for word, value in itertools.pairwise(words) if word.startswith("-"))
    return redirected | {value for option, value in options if _NAMED_AS_AN_OUTPUT.search(option)}


def _words_in(text: str) -> set[str]:
    return {*_WORD.findall(text), text.strip("\"'")}


def in_values(values: Mapping[str, object]) -> References:
    """The references in texts that code gets under a name: its settings, or its variables."""
    texts = {name: str(v) for name, v in values.items() if isinstance(v, str | os.PathLike)}
    return References(
        texts=list(texts.values()),
        words=[word for text in texts.values() for word in _WORD.findall(text)],
        bindings={name: {text} for name, text in texts.items()},
        written={name for name in texts if _NAMED_AS_AN_OUTPUT.search(name)},
    )


def written_to(sources: Sequence[References]) -> set[str]:
    """The texts of which any of them makes a path to write to, through however many variables."""
    written = {part for source in sources for part in source.written}
    waiting = list(written)
    while waiting:
        name = waiting.pop()
        parts = {part for source in sources for part in source.bindings.get(name, ())}
        waiting += parts - written
        written |= parts
    return written
