"""The page on the Python API, from the docstrings of what `feederlab` exports."""

import inspect
from collections.abc import Callable, Iterator
from typing import Any

from docs.tools.markdown import UndocumentedError, table
from docstring_parser import Docstring
from docstring_parser.google import DEFAULT_SECTIONS, GoogleParser, Section, SectionType

import feederlab

_INTRODUCTION = """\
These names of `import feederlab` are public, and later releases keep them working. Every module
below it is internal. The [keys](keys.md) are the settings that `run` and `tune` take, and have the
defaults of the arguments that are None here.

```python
import feederlab

study = feederlab.run(n_ports=[20, 60], d_max_factor=3, seed=range(100), out="runs/a")
print(study.summary()[["n_ports", "arm", "g", "g_low", "g_high", "m_star"]])

answer = feederlab.solve("examples/baltic.csv", hub="Bremerhaven", d_max=2500)
print(answer.status, answer.length, [tour.ports for tour in answer.tours])
```

Warnings go to the logger `feederlab`. Set it to `INFO` to see a study's progress."""

_PARSER = GoogleParser([*DEFAULT_SECTIONS, Section("Methods", "methods", SectionType.SINGULAR)])
_MODULES = [f"feederlab.api.{name}" for name in ("studies", "tours", "networks")]
_LONGEST_SIGNATURE = 90


def paragraphs() -> Iterator[str]:
    public = [getattr(feederlab, name) for name in dir(feederlab)]
    functions = sorted(
        filter(inspect.isfunction, public),
        key=lambda f: (_MODULES.index(f.__module__), f.__code__.co_firstlineno),
    )
    classes = sorted(filter(inspect.isclass, public), key=lambda c: issubclass(c, Exception))
    yield from ("# The Python API", _INTRODUCTION, "## Functions")
    for function in functions:
        yield f"### {function.__name__}"
        yield from _of_a_function(function, f"feederlab.{function.__name__}")
    yield "## Types"
    for public_class in classes:
        yield from _of_a_class(public_class)


def _parsed(documented: Any) -> Docstring:
    if not documented.__doc__:
        raise UndocumentedError(f"{documented.__qualname__} has no docstring.")
    return _PARSER.parse(documented.__doc__)


def _description(docstring: Docstring) -> Iterator[str]:
    yield from filter(None, [docstring.short_description, docstring.long_description])


def _of_a_function(function: Callable[..., Any], name: str) -> Iterator[str]:
    docstring, signature = _parsed(function), inspect.signature(function)
    parameters = [p for p in signature.parameters.values() if p.name != "self"]
    texts = {each.arg_name: each.description or "" for each in docstring.params}
    if list(texts) != [parameter.name for parameter in parameters]:
        raise UndocumentedError(f"The Args of {name} are not its parameters: {list(texts)}.")
    bare = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
    arguments = str(bare)[1:-1]
    if len(name + arguments) > _LONGEST_SIGNATURE:
        arguments = "\n" + "".join(f"    {each},\n" for each in arguments.split(", "))
    result = getattr(signature.return_annotation, "__name__", signature.return_annotation)
    gives = f" -> {result}" if result in dir(feederlab) else ""
    yield f"```text\n{name}({arguments}){gives}\n```"
    yield from _description(docstring)
    if texts:
        yield table(["parameter", "meaning"], ((f"`{name}`", text) for name, text in texts.items()))


def _of_a_class(public_class: type) -> Iterator[str]:
    docstring, name = _parsed(public_class), public_class.__name__
    yield f"### {name}"
    yield from _description(docstring)
    declared = {*dir(public_class), *inspect.get_annotations(public_class)}
    if gone := [each.arg_name for each in docstring.params if each.arg_name not in declared]:
        raise UndocumentedError(f"{name} has no {', '.join(gone)}.")
    if docstring.params:
        rows = ((f"`{each.arg_name}`", each.description or "") for each in docstring.params)
        yield table(["attribute", "meaning"], rows)
    for section in docstring.meta:
        if section.args == ["methods"]:
            for method in (section.description or "").split(", "):
                yield from _of_a_function(getattr(public_class, method), f"{name}.{method}")
