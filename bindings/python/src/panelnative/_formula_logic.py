"""Where NumPy would misread a formula: it adds truth values as a logical or, and finds no number equal to a word."""

from __future__ import annotations

import ast
import functools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ._columns import is_pandas
from ._errors import PanelError
from ._formula_functions import is_missing

TRUTH_WORDS = {"True": 1.0, "TRUE": 1.0, "true": 1.0, "False": 0.0, "FALSE": 0.0, "false": 0.0, None: np.nan}


def _summand(value: Any) -> Any:
    if getattr(value, "levels", None) == [False, True] and hasattr(value, "contrast"):
        return np.asarray(value)
    is_column = isinstance(value, (np.ndarray, np.generic)) or is_pandas(value, "Series")
    return value.astype(np.float64) if is_column and value.dtype.kind == "b" else _operand(value)


def _operand(value: Any) -> Any:
    """A file's True and False are words, which + would join and * would repeat."""
    is_words = isinstance(value, np.ndarray) and value.dtype.kind == "O" and value.ndim == 1
    if is_words and all(isinstance(item, (str, type(None))) and item in TRUTH_WORDS for item in value):
        return np.array([TRUTH_WORDS[item] for item in value])
    return value


HELPERS = {"_panelnative_summand": _summand, "_panelnative_operand": _operand}


class _Counting(ast.NodeTransformer):
    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.op, (ast.Add, ast.Sub, ast.Mult, ast.Div, ast.Pow)):
            # A product of truth values is right as it is, and keeps its dummy's name.
            helper = "_panelnative_summand" if isinstance(node.op, (ast.Add, ast.Sub)) else "_panelnative_operand"
            node.left, node.right = _through(helper, node.left), _through(helper, node.right)
        return node

    def visit_UnaryOp(self, node: ast.UnaryOp) -> ast.AST:
        self.generic_visit(node)
        if isinstance(node.op, ast.USub):
            node.operand = _through("_panelnative_summand", node.operand)
        return node

    def visit(self, node: ast.AST) -> Any:
        # These have a scope of their own, in which patsy shows no names.
        has_scope = isinstance(node, (ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp))
        return node if has_scope else super().visit(node)


def _through(helper: str, node: ast.expr) -> ast.expr:
    return node if isinstance(node, ast.Constant) else ast.Call(ast.Name(helper, ast.Load()), [node], [])


@functools.lru_cache
def counting(code: str) -> str:
    """The code with truth values counted as 0 and 1 in its arithmetic. It needs the `HELPERS`."""
    return ast.unparse(_Counting().visit(ast.parse(code.strip(), mode="eval")))


def refuse_words_for_numbers(code: str, scope: Mapping[str, Any], evaluate: Callable[[str], Any]) -> None:
    """`scope` has the caller's variables that no column hides, and `evaluate` gives None for what it cannot."""
    for node in ast.walk(ast.parse(code, mode="eval")):
        match node:
            case ast.Compare(left=first, comparators=[second, *_]):
                pairs = [(first, second), (second, first)]
            case ast.Call(func=ast.Attribute(attr="isin" | "in1d"), args=[first, second, *_]):
                pairs = [(first, second)]
            case _:
                continue
        for column, other in pairs:
            word = _word(other, scope)
            if word is not None and _holds_numbers(evaluate(ast.unparse(column))):
                raise PanelError(
                    f"The term {code} compares the numbers in {ast.unparse(column)} with the text {word!r}. Write a "
                    "number. A column with value labels holds its codes, and a file's option where takes the labels."
                )


def _word(node: ast.expr, scope: Mapping[str, Any]) -> str | None:
    if isinstance(node, (ast.List, ast.Tuple)):
        return _word(node.elts[0], scope) if node.elts else None
    value = scope.get(node.id) if isinstance(node, ast.Name) else getattr(node, "value", None)
    value = value[0] if isinstance(value, (list, tuple)) and value else value
    return value if isinstance(value, str) else None


def _holds_numbers(value: Any) -> bool:
    values = np.asarray(value.data if hasattr(value, "contrast") else value)
    return values.ndim == 1 and values.dtype.kind in "fiu" and not np.all(is_missing(values))
