"""Expressions of SymPy and Sage in the grammar of maps. They are walked as objects, and no text of theirs is run."""

import math
import sys
from fractions import Fraction
from typing import Any

from . import _numbers
from ._errors import DefinitionError

FUNCTIONS = {
    **{name: name for name in ("floor", "ceil", "frac", "abs", "sign", "min", "max", "cos", "sin", "log", "exp")},
    **{"ceiling": "ceil", "sgn": "sign", "min_symbolic": "min", "max_symbolic": "max"},
}
INFIX = {
    **{"add": "+", "add_vararg": "+", "mod": "mod", "and": "and", "or": "or", "tuple": ","},
    **{"strictlessthan": "<", "lessthan": "<=", "strictgreaterthan": ">", "greaterthan": ">="},
    **{"lt": "<", "le": "<=", "gt": ">", "ge": ">="},
}
CONSTANTS = {"pi": "pi", "goldenratio": "((1 + sqrt(5))/2)", "golden_ratio": "((1 + sqrt(5))/2)", "exp1": "exp(1)"}


def _is_sage(given: Any) -> bool:
    return hasattr(given, "operands") and hasattr(given, "operator")


def _head(node: Any) -> tuple[str, list[Any]]:
    """The operation in lower case, and what it acts on."""
    if isinstance(node, tuple | list):
        return "tuple", list(node)
    if getattr(node, "is_Symbol", False) or (_is_sage(node) and node.is_symbol()):
        return "symbol", []
    if getattr(node, "is_Number", False) or (_is_sage(node) and node.is_numeric()):
        return "number", []
    if _is_sage(node):
        operator = node.operator()
        if operator is None:
            return str(node), []
        name = operator.name() if hasattr(operator, "name") else operator.__name__
        return name.lower(), list(node.operands())
    if hasattr(node, "func") and hasattr(node, "args"):
        return type(node).__name__.lower(), list(node.args)
    return "number", []


def _number(node: Any) -> Fraction:
    """A float stands for the decimal that it prints as, so that 0.3 is 3/10."""
    number = node.pyobject() if _is_sage(node) else node
    if type(number).__name__ in ("float", "float64", "Float", "RealNumber", "RealLiteral") and math.isfinite(number):
        return Fraction(repr(float(number)))
    return _numbers.exact(number)


def name_of(symbol: Any) -> str:
    name = str(getattr(symbol, "name", symbol))
    if not name.isidentifier():
        raise DefinitionError(f"a name is made of letters, digits and underscores, and {name!r:.60} is not")
    return name


def _is_reciprocal(node: Any) -> bool:
    head, parts = _head(node)
    return head == "pow" and _head(parts[1])[0] == "number" and _number(parts[1]) < 0


def _power(base: Any, exponent: Any) -> str:
    if _head(exponent)[0] == "number" and _number(exponent) in (1, Fraction(1, 2)):
        return text(base) if _number(exponent) == 1 else f"sqrt({text(base)})"
    return f"({text(base)}^{text(exponent)})"


def _product(factors: list[Any]) -> str:
    above = [text(own) for own in factors if not _is_reciprocal(own)]
    below = [_power(base, -exponent) for base, exponent in (_head(own)[1] for own in filter(_is_reciprocal, factors))]
    return "(" + "/".join(["*".join(above) or "1", *below]) + ")"


def _cases(pairs: list[Any]) -> str:
    cases = []
    for value, condition in pairs:
        if _head(condition)[0] == "booleantrue" or str(condition) in ("True", "1"):
            cases.append(text(value))
            break
        cases.append(f"{text(value)} if {text(condition)}")
    return "(" + " else ".join(cases) + ")"


def text(node: Any) -> str:
    head, parts = _head(node)
    match head:
        case "symbol":
            return name_of(node)
        case "number":
            return f"({_number(node)})"
        case "mul" | "mul_vararg":
            return _product(parts)
        case "pow":
            return _product([node]) if _is_reciprocal(node) else _power(*parts)
        case "piecewise":
            return _cases([pair.args for pair in parts])
        case "cases":
            return _cases([pair.operands()[::-1] for pair in parts[0].operands()])
        case "not":
            return f"(not {text(parts[0])})"
    if head in INFIX:
        return "(" + f" {INFIX[head]} ".join(map(text, parts)) + ")"
    if head in FUNCTIONS:
        return f"{FUNCTIONS[head]}({', '.join(map(text, parts))})"
    if head in CONSTANTS:
        return CONSTANTS[head]
    raise DefinitionError(f"a map cannot be made of {head}, as in {node!r:.60}")


def value(given: Any) -> str:
    """A text as it is, and a number or an expression in the grammar."""
    if isinstance(given, str):
        return given
    try:
        return text(given)
    except RecursionError:
        raise DefinitionError(f"the expression is nested more than {sys.getrecursionlimit() // 4} deep") from None


def arrow(function: Any) -> str:
    """`(x, y) -> ...` for a `Lambda` or a callable expression."""
    if hasattr(function, "variables") and hasattr(function, "expr") and not _is_sage(function):
        variables, image = function.variables, function.expr
    elif _is_sage(function) and function.is_callable():
        variables, image = function.arguments(), function(*function.arguments())
    elif hasattr(function, "base_ring") and hasattr(function.base_ring(), "arguments"):
        variables = function.base_ring().arguments()
        image = tuple(function(*variables))
    else:
        raise DefinitionError(f"expected a SymPy Lambda or a callable expression of Sage, not {function!r:.60}")
    return f"({', '.join(map(name_of, variables))}) -> {value(image)}"


def parameters(given: Any) -> list[tuple[str, str]]:
    if given is not None and not hasattr(given, "items"):
        raise DefinitionError(f"the parameters are a dict from names to values, not {given!r:.60}")
    return [(name_of(name), value(own)) for name, own in (given or {}).items()]
