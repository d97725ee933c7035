"""What a function says and which names it uses, apart from comments, docstrings and layout."""

import ast
import copy
import dis
import inspect
from collections.abc import Iterator
from functools import lru_cache
from types import CodeType, FunctionType

_Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda
_MUTATORS = frozenset({"add", "append", "clear", "extend", "insert", "pop", "setdefault", "update"})


def definitions(function: FunctionType) -> list[_Definition]:
    """Its syntax; that of every lambda on its line, for a lambda; none, if it has no source."""
    code = function.__code__
    try:
        lines, _ = inspect.findsource(code)
        found = _by_line("".join(lines)).get(code.co_firstlineno, [])
    except (OSError, TypeError, SyntaxError, IndexError):
        return []
    return [node for node in found if getattr(node, "name", "<lambda>") == code.co_name]


@lru_cache(maxsize=16)
def _by_line(source: str) -> dict[int, list[_Definition]]:
    found: dict[int, list[_Definition]] = {}
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, _Definition):
            first = min(each.lineno for each in (node, *getattr(node, "decorator_list", ())))
            found.setdefault(first, []).append(node)
    return found


def text_of(function: FunctionType) -> str:
    if nodes := definitions(function):
        return "\n".join(ast.unparse(_Bare().visit(copy.deepcopy(node))) for node in nodes)
    steps = [(each.opname, each.argval) for each in instructions(function.__code__)]
    return repr([(name, value) for name, value in steps if not isinstance(value, CodeType)])


class _Bare(ast.NodeTransformer):
    """Without what does not run: docstrings and annotations."""

    def visit_Expr(self, node: ast.Expr) -> ast.AST | None:
        return None if isinstance(node.value, ast.Constant) else self.generic_visit(node)

    def visit_arg(self, node: ast.arg) -> ast.AST:
        return ast.arg(node.arg)

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)


def instructions(code: CodeType) -> Iterator[dis.Instruction]:
    """Those of nested functions and comprehensions too."""
    yield from (each for each in dis.get_instructions(code) if each.opname != "EXTENDED_ARG")
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from instructions(constant)


def written_names(function: FunctionType) -> set[str]:
    """The outer names that it assigns or adds to. They hold state, such as a cache."""
    written: set[str] = set()
    for node in (each for tree in definitions(function) for each in ast.walk(tree)):
        match node:
            case ast.Global(names) | ast.Nonlocal(names):
                written.update(names)
            case ast.Subscript(ast.Name(name), _, ast.Store()):
                written.add(name)
            case ast.Call(ast.Attribute(ast.Name(name), method)) if method in _MUTATORS:
                written.add(name)
    code = function.__code__
    return written - {*code.co_varnames, *code.co_cellvars}
