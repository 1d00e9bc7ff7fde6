"""What can be read from a formula's text before any of it is evaluated."""

from __future__ import annotations

import ast
import functools
import json
import re
from collections.abc import Collection
from typing import Any, NamedTuple

from . import _native
from ._errors import PanelError
from ._formula_uses import is_constant

QUOTED = r"""Q\(\s*["'](.*?)["']\s*\)|`(.*?)`"""
DOTTED = r"(?<![\w.])[^\W\d][\w.]*(?![\w.]|\s*\()"
LITERAL = r"""(?<!\w)(["']).*?\1"""
KEYWORD = r"(?<=[(,])\s*\w+\s*=(?!=)"
ACROSS_UNITS = (
    r"(?:\.(?!cumm)|(?<![\w.])(?=cum))(shift|roll|diff|ediff1d|pct_change|rolling|cum(?:sum|prod|max|min))\s*\("
)
SAFE_FUNCTIONS = (
    "log log2 log10 log1p exp sqrt abs lag lead diff center standardize scale I C factor Treatment Q"
).split()
SAFE_KEYWORDS = "base k center rescale ddof contrast levels reference".split()
SYNTAX = (ast.Expression, ast.Load, ast.Name, ast.Constant, ast.UnaryOp, ast.Compare, ast.cmpop)
ARITHMETIC = (ast.UAdd, ast.USub, ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow)


class Formula(NamedTuple):
    """The two sides, without the effects, and the model that those imply."""

    response: str
    terms: str
    model: str | None
    absorbed: tuple[str, ...] = ()
    """The effects beyond the model's own."""
    columns: tuple[str, ...] = ()
    """That those name, but for the unit and the time."""
    slopes: tuple[str, ...] = ()
    endogenous: str | None = None
    instruments: str | None = None
    misreading: str | None = None
    """The error to raise, unless each term is a column's name."""
    in_place_of_i: str | None = None
    """The error to raise, unless the caller has a function named i."""

    @property
    def text(self) -> str:
        return f"{self.response} ~ {self.terms}"

    @property
    def stages(self) -> list[Formula]:
        """The endogenous regressors and the instruments, if there are any, each as the terms of a formula."""
        return [Formula(self.response, terms, None) for terms in (self.endogenous, self.instruments) if terms]


def split(formula: object, unit: object, time: object, model: object) -> Formula:
    return _split(*(None if part is None else str(part) for part in (formula, unit, time, model)))


@functools.lru_cache
def _split(formula: str, unit: str | None, time: str | None, model: str | None) -> Formula:
    options = _native.options({"unit": unit, "time": time, "model": model})
    parts = json.loads(_native.call_for_text("pn_split_formula", _native.encode(formula), options))
    parts.update({name: tuple(parts[name]) for name in ("absorbed", "columns", "slopes")})
    return Formula(*(parts.get(name) for name in Formula._fields))


def names_in(formula: str) -> list[str]:
    """Everything that may be a column's name."""
    quoted = [first or second for first, second in re.findall(QUOTED, formula)]
    words = re.findall(DOTTED, re.sub(f"{LITERAL}|{KEYWORD}", " ", re.sub(QUOTED, " ", formula)))
    terms = [term.strip() for term in re.split(r"[~+]", formula) if not term.strip().isdigit()]
    return list(dict.fromkeys(quoted + words + terms))


def plain_terms(formula: Formula, names: Collection[Any]) -> list[str] | None:
    """The response and then the regressors, if the formula is only a sum of names."""
    terms = dict.fromkeys(term.strip() for term in formula.terms.split("+"))
    plain = [formula.response, *(term for term in terms if term != "1")]
    return plain if all(term in names or term.isidentifier() for term in plain) else None


def for_patsy(formula: str, names: Collection[Any]) -> str:
    """Quotes the names that patsy would misread, and refuses what would reach from one unit into the next."""
    across = re.search(ACROSS_UNITS, formula)
    if across:
        raise PanelError(f"{across[1]}() does not know the units. Use lag(x), lead(x) or diff(x), or add a column.")
    formula = re.sub(r"\bas\.factor(?=\s*\()", "factor", formula)

    def quote(match: re.Match[str]) -> str:
        name = match[2] or (match[0] if ("." in match[0] or match[0] == "Intercept") and match[0] in names else None)
        return f"Q({name!r})" if name else match[0]

    return re.sub(f"{QUOTED}|{DOTTED}", quote, formula)


def caret_error(formula: str) -> PanelError:
    return PanelError(f"The formula {formula!r} has ^, which Python does not read as a power. Write **, as in I(x**2).")


def compared(code: str) -> list[str]:
    """What one factor compares. Python calls a comparison with a missing value false, and it should be missing."""
    nodes = [] if "isnan" in code else ast.walk(ast.parse(code, mode="eval"))
    sides = [side for node in nodes if isinstance(node, ast.Compare) for side in [node.left, *node.comparators]]
    return [ast.unparse(side) for side in sides if not is_constant(side)]


def require_safe(code: str, names: Collection[Any]) -> None:
    """For the command line: one factor may hold only columns, numbers, arithmetic and the listed functions."""

    def is_safe(node: ast.AST) -> bool:
        if isinstance(node, ast.Call):
            name = ast.unparse(node.func).removeprefix("np.")
            if name == "Q":
                return len(node.args) == 1 and getattr(node.args[0], "value", None) in names and not node.keywords
            return name in SAFE_FUNCTIONS and all(map(is_safe, [*node.args, *node.keywords]))
        if isinstance(node, ast.keyword):
            values = node.value.elts if node.arg == "levels" and isinstance(node.value, ast.List) else [node.value]
            return node.arg in SAFE_KEYWORDS and all(map(is_safe, values))
        if isinstance(node, ast.BinOp):
            # Python's own integers and text can be made to fill the memory.
            parts = [node.left, node.right]
            if any(isinstance(getattr(part, "value", None), (str, bytes)) for part in parts):
                return False
            if is_constant(node) and not isinstance(node.op, ast.Div):
                return False
        elif not isinstance(node, SYNTAX + ARITHMETIC) or (isinstance(node, ast.Name) and node.id not in names):
            return False
        return all(map(is_safe, ast.iter_child_nodes(node)))

    if not is_safe(ast.parse(code, mode="eval")):
        raise PanelError(
            f"--formula cannot use {code!r}. It takes the file's columns, arithmetic on them, and the functions "
            f"{', '.join(SAFE_FUNCTIONS)}. A reference level is set as in C(region, Treatment('north'))."
        )
