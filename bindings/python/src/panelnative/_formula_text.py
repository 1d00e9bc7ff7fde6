"""What can be read from a formula's text before any of it is evaluated."""

from __future__ import annotations

import ast
import re
from collections.abc import Collection
from typing import Any

from ._errors import PanelError

QUOTED = r"""Q\(\s*["'](.*?)["']\s*\)|`(.*?)`"""
DOTTED = r"(?<![\w.])[^\W\d][\w.]*(?![\w.]|\s*\()"
ACROSS_UNITS = r"\.(shift|roll|diff|ediff1d|pct_change|rolling|cumsum|cumprod)\s*\("
KEYWORDS = {"EntityEffects": "unit", "FixedEffects": "unit", "TimeEffects": "time"}
SAFE_FUNCTIONS = "log log2 log10 log1p exp sqrt abs lag lead diff center standardize scale I C Q".split()
SYNTAX = (ast.Expression, ast.Load, ast.Name, ast.Constant, ast.UnaryOp, ast.Compare, ast.cmpop)
ARITHMETIC = (ast.UAdd, ast.USub, ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow)


def sides(formula: str) -> tuple[str, str]:
    if not isinstance(formula, str) or formula.count("~") != 1 or not formula.split("~")[0].strip():
        raise PanelError(f"A formula looks like 'y ~ x1 + x2', not {formula!r}.")
    left, right = formula.split("~")
    return left.strip(), right.strip()


def names_in(formula: str) -> list[str]:
    """Everything that may be a column's name."""
    quoted = [first or second for first, second in re.findall(QUOTED, formula)]
    words = re.findall(DOTTED, re.sub(QUOTED, " ", formula))
    terms = [term.strip() for term in re.split(r"[~+]", formula) if not term.strip().isdigit()]
    return list(dict.fromkeys(quoted + words + terms))


def plain_terms(formula: str, names: Collection[Any]) -> tuple[str, list[str]] | None:
    """The response and regressors, if the formula is only a sum of names."""
    response, right = sides(formula)
    terms = [term for term in dict.fromkeys(term.strip() for term in right.split("+")) if term != "1"]
    return (response, terms) if all(term in names or term.isidentifier() for term in [response, *terms]) else None


def split_effects(formula: str) -> tuple[str, list[str] | None]:
    """Takes off "| firm + year", or EntityEffects and TimeEffects. None if it names no effects."""
    left, right = sides(formula)
    masked = re.sub(QUOTED, lambda match: "_" * len(match[0]), right)
    random = re.search(r"(?<![\w)])\([^()|<>=]*\|[^()<>=]*\)", masked)
    if random:
        raise PanelError(f"The term {random[0]} is a random effect, which a formula cannot hold. Choose a model.")
    bars = [k for k, c in enumerate(masked) if c == "|" and masked.count("(", 0, k) == masked.count(")", 0, k)]
    if bars:
        return f"{left} ~ {right[:bars[0]]}", [name.strip(" `") for name in right[bars[0] + 1 :].split("+")]
    terms = [term.strip() for term in right.split("+")]
    effects = [term for term in terms if term in KEYWORDS]
    rest = " + ".join(term for term in terms if term not in effects) or "1"
    return (f"{left} ~ {rest}", effects) if effects else (formula, None)


def model_of(effects: list[str], unit: Any, time: Any, model: str | None) -> str:
    roles = {str(unit): "unit", str(time): "time", **KEYWORDS}
    if (unit is None or time is None) and set(effects) - set(roles):
        raise PanelError("Name the unit and time columns, so that the effects after | can be told apart.")
    for name in effects:
        if name not in roles:
            raise PanelError(
                f"After | a formula names effects, which must be the unit {unit!r} or the time {time!r}, not {name!r}. "
                "For other dummies add C(name) before the |; instruments are not supported."
            )
    kinds = {roles[name] for name in effects}
    named = "twoways" if len(kinds) == 2 else "within" if "unit" in kinds else "time"
    if model not in (None, named):
        raise PanelError(f"The formula's effects make the model {named}, not {model}. Leave one of the two out.")
    return named


def for_patsy(formula: str, names: Collection[Any]) -> str:
    """Quotes the names that patsy would misread, and refuses what would reach from one unit into the next."""
    across = re.search(ACROSS_UNITS, formula)
    if across:
        raise PanelError(f"{across[1]}() does not know the units. Use lag(x), lead(x) or diff(x), or add a column.")

    def quote(match: re.Match[str]) -> str:
        name = match[2] or (match[0] if ("." in match[0] or match[0] == "Intercept") and match[0] in names else None)
        return f"Q({name!r})" if name else match[0]

    return re.sub(f"{QUOTED}|{DOTTED}", quote, formula)


def computes_with(formula: str, word: str) -> bool:
    """Whether the pattern `word` stands inside a function other than lag, lead and Q."""
    calls: list[str] = []
    for token in re.finditer(rf"(?P<word>{word})|(?P<name>[\w.]*)\s*\(|\)", formula):
        if token["word"] and set(calls) - {"", "lag", "lead", "Q"}:
            return True
        if not token["word"]:
            calls = calls[:-1] if token["name"] is None else [*calls, token["name"]]
    return False


def compared(code: str) -> list[str]:
    """What one factor compares. Python calls a comparison with a missing value false, and it should be missing."""
    nodes = [] if "isnan" in code else ast.walk(ast.parse(code, mode="eval"))
    sides = [side for node in nodes if isinstance(node, ast.Compare) for side in [node.left, *node.comparators]]
    return [ast.unparse(side) for side in sides if any(isinstance(part, ast.Name) for part in ast.walk(side))]


def require_safe(code: str, names: Collection[Any]) -> None:
    """For the command line: one factor may hold only columns, numbers, arithmetic and the listed functions."""

    def uses_data(node: ast.AST) -> bool:
        return any(isinstance(part, ast.Name) for part in ast.walk(node))

    def is_safe(node: ast.AST) -> bool:
        if isinstance(node, ast.Call):
            name = ast.unparse(node.func).removeprefix("np.")
            if name == "Q":
                return len(node.args) == 1 and getattr(node.args[0], "value", None) in names and not node.keywords
            return name in SAFE_FUNCTIONS and not node.keywords and all(map(is_safe, node.args))
        if isinstance(node, ast.BinOp):
            # Python's own integers and text can be made to fill the memory.
            parts = [node.left, node.right]
            if any(isinstance(getattr(part, "value", None), (str, bytes)) for part in parts):
                return False
            if not uses_data(node) and not isinstance(node.op, ast.Div):
                return False
        elif not isinstance(node, SYNTAX + ARITHMETIC) or (isinstance(node, ast.Name) and node.id not in names):
            return False
        return all(map(is_safe, ast.iter_child_nodes(node)))

    if not is_safe(ast.parse(code, mode="eval")):
        raise PanelError(
            f"--formula cannot use {code!r}. It takes the file's columns, arithmetic on them, and the functions "
            f"{', '.join(SAFE_FUNCTIONS)}."
        )
