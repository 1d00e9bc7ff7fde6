"""How a formula uses each name, read from its syntax. That decides in what form patsy gets a column."""

from __future__ import annotations

import ast
from typing import Any

KEEP_CATEGORIES = ("lag", "lead")
MAKE_CATEGORIES = ("C", "factor")


class Uses:
    def __init__(self, tree: Any) -> None:
        """`tree` is patsy's parse of the formula, whose leaves are Python expressions."""
        self.categorised: set[str] = set()
        """Inside the first argument of C() or factor()."""
        self.computed: set[str] = set()
        """Inside a function that needs numbers."""
        self.matched: set[str] = set()
        """Beside == or !=."""
        self.crossed: set[str] = set()
        """Beside the formula's own colon, or before its slash."""
        self.called: set[str] = set()
        self.quoted: list[str] = []
        self.carets: list[ast.BinOp] = []
        """Python's ^, which is an exclusive or."""
        self._read_terms(tree, crossed=False)

    def _read_terms(self, node: Any, crossed: bool) -> None:
        if node.type == "PYTHON_EXPR":
            expression = ast.parse(node.token.extra, mode="eval").body
            self._read(expression, categorised=False, computed=False)
            if crossed:
                self.crossed.update(_names([expression]))
        for place, operand in enumerate(node.args):
            self._read_terms(operand, crossed=node.type == ":" or (node.type == "/" and place == 0))

    def _read(self, node: ast.AST, categorised: bool, computed: bool) -> None:
        name = _name(node)
        if name is not None:
            if isinstance(node, ast.Call):
                self.quoted.append(name)
            if categorised:
                self.categorised.add(name)
            if computed:
                self.computed.add(name)
            return
        if isinstance(node, ast.Compare) and isinstance(node.ops[0], (ast.Eq, ast.NotEq)):
            self.matched.update(_names([node.left, node.comparators[0]]))
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.BitXor):
            self.carets.append(node)
        levels_from = None
        if isinstance(node, ast.Call):
            function = node.func.id if isinstance(node.func, ast.Name) else ""
            self.called.add(function)
            computed = computed or function not in KEEP_CATEGORIES
            if function in MAKE_CATEGORIES and node.args:
                levels_from = node.args[0]
        for child in ast.iter_child_nodes(node):
            self._read(child, categorised or child is levels_from, computed)


def called_in(code: str) -> set[str]:
    """The functions that one factor calls, as they are written: log, np.log or x.mean."""
    return {ast.unparse(node.func) for node in ast.walk(ast.parse(code, mode="eval")) if isinstance(node, ast.Call)}


def is_constant(node: ast.AST) -> bool:
    return not any(isinstance(part, ast.Name) for part in ast.walk(node))


def _name(node: ast.AST) -> str | None:
    """Of x, or of Q("x")."""
    match node:
        case ast.Name(id=name) | ast.Call(func=ast.Name(id="Q"), args=[ast.Constant(value=str(name))]):
            return name
    return None


def _names(nodes: list[ast.expr]) -> list[str]:
    return [name for name in map(_name, nodes) if name is not None]
