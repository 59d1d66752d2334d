"""A notebook's parameters: read from its ``parameters`` cell, and given values from text.

Papermill's own inspector drops some declarations and passes any value to any type, so the cell is
parsed here as Python.
"""

import ast
import difflib
import io
import math
import tokenize
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_WANTED = {
    "int": "a whole number",
    "float": "a finite number",
    "bool": "true or false",
    "str": "text",
    "list[int]": "a list of whole numbers, such as [1, 2, 3]",
    "list[float]": "a list of finite numbers, such as [1, 2.5, 4]",
    "list[str]": "a list of words, such as [a, b]",
    "list[list[float]]": "a list of lists of finite numbers, such as [[1, 2], [3, 4]]",
}


@dataclass(frozen=True)
class Parameter:
    """One line of a ``parameters`` cell: ``name: type = default  # help``."""

    name: str
    type: str
    default: Any
    help: str


def read_parameters(source: str) -> dict[str, Parameter]:
    """Return the parameters that a cell declares, by name.

    Examples
    --------
    >>> read_parameters("rate: float = 2.5  # losses a year")["rate"]
    Parameter(name='rate', type='float', default=2.5, help='losses a year')
    """
    try:
        statements = ast.parse(source).body
    except SyntaxError as error:
        raise ValueError(f"the parameters cell is not plain Python: {error}") from None
    comments = {
        token.start[0]: token.string.lstrip("# ")
        for token in tokenize.generate_tokens(io.StringIO(source).readline)
        if token.type == tokenize.COMMENT
    }
    parameters = {}
    for statement in statements:
        match statement:
            case ast.AnnAssign(ast.Name(name), annotation, ast.expr() as value):
                default, kind = _literal(value), ast.unparse(annotation)
            case ast.Assign([ast.Name(name)], value):
                default = _literal(value)
                # `rate = 2` does not promise that a rate is whole, so leave the choice to YAML.
                kind = type(default).__name__ if isinstance(default, bool | float | str) else "Any"
            case _:
                continue
        lines = range(statement.lineno, (statement.end_lineno or statement.lineno) + 1)
        text = " ".join(comments[line] for line in lines if line in comments)
        parameters[name] = Parameter(name, kind, default, text)
    return parameters


def _literal(node: ast.expr) -> Any:
    try:
        return ast.literal_eval(node)
    except ValueError:
        return None


def parse_value(parameter: Parameter, given: Any) -> Any:
    """Return the value, of the parameter's type, for YAML text or for nested lists of text.

    The type decides how text is read, so ``1e6`` is a number and ``no`` can be a word, neither of
    which holds in plain YAML 1.1.

    Examples
    --------
    >>> parse_value(Parameter("edges", "list[float]", [0.0], ""), "[1, 1e6]")
    [1.0, 1000000.0]
    """
    try:
        if parameter.type not in _WANTED:
            return _untyped(_load(given) if isinstance(given, str) else given)
        is_list = parameter.type.startswith("list")
        value = _typed(
            _load(given) if is_list and isinstance(given, str) else given, parameter.type
        )
    except (ValueError, KeyError, yaml.YAMLError):
        wanted = _WANTED.get(parameter.type, "a YAML value")
        raise ValueError(f"{parameter.name} must be {wanted}, not {given!r}") from None
    if value == [] and parameter.default:
        raise ValueError(f"{parameter.name} must not be empty")
    return value


def _load(text: str) -> Any:
    # The base loader builds only strings, lists and mappings.
    return yaml.load(text, Loader=yaml.BaseLoader)


def _typed(given: Any, kind: str) -> Any:
    if kind.startswith("list["):
        if not isinstance(given, list):
            raise ValueError(given)
        return [_typed(element, kind[len("list[") : -1]) for element in given]
    if not isinstance(given, str):
        raise ValueError(given)
    if kind == "str":
        return given
    if kind == "bool":
        return _TRUTH[given.lower()]
    number = float(given)
    if not math.isfinite(number) or (kind == "int" and not number.is_integer()):
        raise ValueError(given)
    if kind == "float":
        return number
    # A float would round a seed of more than 15 digits.
    return int(given) if given.isdecimal() else int(number)


def _untyped(given: Any) -> Any:
    if isinstance(given, list):
        return [_untyped(element) for element in given]
    if isinstance(given, dict):
        return {key: _untyped(element) for key, element in given.items()}
    if given in (None, "null", "~"):
        return None
    if given.lower() in ("true", "false"):
        return _TRUTH[given.lower()]
    for number in (int, float):
        try:
            return number(given)
        except ValueError:
            continue
    return given


def split_values(name: str, text: str) -> list[Any]:
    """Split the values of a sweep at the commas that are outside brackets and quotes.

    Examples
    --------
    >>> split_values("weights", "[1, 2],[3, 4]")
    [['1', '2'], ['3', '4']]
    """
    try:
        values = _load(f"[{text}]")
    except yaml.YAMLError:
        values = None
    if not values or not isinstance(values, list):
        raise ValueError(f"{name} needs values separated by commas, such as 1,2,3, not {text!r}")
    return values


def read_parameter_file(path: Path) -> dict[str, Any]:
    """Return the ``name: value`` pairs of a YAML or JSON file, for `parse_value` to read."""
    try:
        content = yaml.load(path.read_bytes(), Loader=yaml.BaseLoader)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f" (line {mark.line + 1})" if mark else ""
        raise ValueError(f"{path} is not valid YAML{place}") from None
    if content is None:
        return {}
    if not isinstance(content, dict):
        raise ValueError(f"{path} must hold lines of the form 'name: value'")
    return content


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return a question that offers the nearest known name, or nothing if none is near.

    Examples
    --------
    >>> suggestion("sigam", ["mu", "sigma"])
    ' Did you mean sigma?'
    """
    known = list(known)
    nearest = difflib.get_close_matches(name.lower(), known, n=1) or [
        other for other in known if name and name.lower() in other
    ]
    return f" Did you mean {nearest[0]}?" if nearest else ""
