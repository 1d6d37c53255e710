"""Small faults, of the kinds that a slip in a rule would be, and how to put one into running code.

mutmut passes over properties and cached functions, and never drops a term from `a & b` or swaps
`min` for `max`, which is what most wrong rules here would look like.
"""

import ast
import copy
import gc
import importlib
import re
import types
from dataclasses import dataclass, field

from tests.support.specs import ROOT


def _both_ways(*pairs):
    return dict(pairs) | {second: first for first, second in pairs}


_OPERATORS = _both_ways(
    *((ast.Lt, ast.LtE), (ast.Gt, ast.GtE), (ast.Eq, ast.NotEq), (ast.Is, ast.IsNot)),
    *((ast.In, ast.NotIn), (ast.Add, ast.Sub), (ast.Mult, ast.Div)),
)
_NAMES = _both_ways(
    *(("min", "max"), ("minimum", "maximum"), ("argmin", "argmax"), ("any", "all")),
    *(("highest", "lowest"), ("floor", "ceil"), ("TOXICITY", "EFFICACY"), ("UP", "DOWN")),
) | {"STAY": "UP", "COMPARE": "STAY"}
# Against a limit with a margin for rounding error, < and <= are the same; its sign is changed instead.
_HAS_MARGIN = re.compile(r"[-+] (TOLERANCE|_TIE|_ROUNDING|1e-12)$")
# Changing these only breaks an array's shape, a message or a cache.
_PASSED_OVER = ("annotation", "returns", "decorator_list", "defaults", "kw_defaults")
_KEYWORDS_PASSED_OVER = ("axis", "strict", "keepdims", "repr", "default_factory")


@dataclass(frozen=True)
class Fault:
    path: str
    scope: str  # the function, or the constant
    line: int
    change: str
    number: int  # among the faults with this scope and change
    # A test that runs none of these lines cannot notice. None where any test might.
    reached_by: range | None = field(compare=False)
    node: ast.AST = field(compare=False)
    replacement: ast.AST = field(compare=False)
    tree: ast.AST = field(compare=False)

    def __str__(self):
        return f"{self.path} {self.scope}: {self.change}" + f" #{self.number}" * (self.number > 1)

    def put_in(self):
        """Changes this process for good."""
        module = importlib.import_module(
            re.sub(r"(/__init__)?\.py$", "", self.path).replace("/", ".")
        )
        tree = ast.fix_missing_locations(
            copy.deepcopy(self.tree, {id(self.node): self.replacement})
        )
        codes = dict(_code_objects(compile(tree, module.__file__, "exec")))
        for function in gc.get_objects():
            if type(function) is types.FunctionType and function.__globals__ is vars(module):
                key = function.__code__.co_qualname, function.__code__.co_firstlineno
                function.__code__ = codes.get(key, function.__code__)
        *owner, name = self.scope.split(".")
        for scope, node in _scopes(tree):
            if scope == self.scope and not isinstance(node, ast.FunctionDef):
                value = eval(ast.unparse(node.value), vars(module))
                setattr(getattr(module, *owner) if owner else module, name, value)


def _code_objects(code):
    for inner in code.co_consts:
        if isinstance(inner, types.CodeType) and "<" not in inner.co_qualname:
            yield (inner.co_qualname, inner.co_firstlineno), inner
            yield from _code_objects(inner)


def _scopes(tree, prefix=""):
    """Each function, and each constant that is a number."""
    for node in tree.body:
        if isinstance(node, ast.ClassDef) and "Enum" not in ast.unparse(node.bases):
            yield from _scopes(node, f"{node.name}.")
        elif isinstance(node, ast.FunctionDef):
            yield prefix + node.name, node
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            target = node.targets[0] if isinstance(node, ast.Assign) else node.target
            is_field = isinstance(node, ast.AnnAssign) and "ClassVar" not in ast.unparse(node)
            if type(getattr(node.value, "value", None)) in (int, float) and not is_field:
                yield prefix + ast.unparse(target), node


def _nodes(node):
    if isinstance(node, ast.Assert | ast.JoinedStr | ast.Raise):
        return
    if isinstance(node, ast.keyword) and node.arg in _KEYWORDS_PASSED_OVER:
        return
    yield node
    for name, value in ast.iter_fields(node):
        for child in value if isinstance(value, list) else [value]:
            if isinstance(child, ast.AST) and name not in _PASSED_OVER:
                yield from _nodes(child)


def _with(node, **changes):
    changed = copy.copy(node)
    vars(changed).update(changes)
    return changed


def _replacements(node):
    match node:
        case ast.Compare(ops=operators):
            for index, operator in enumerate(operators):
                other = _OPERATORS[type(operator)]()
                if not _HAS_MARGIN.search(ast.unparse(node)):
                    yield _with(node, ops=[*operators[:index], other, *operators[index + 1 :]])
        case ast.BinOp(op=ast.BitAnd() | ast.BitOr()):
            yield from (node.left, node.right)
        case ast.BoolOp(values=values):
            for index in range(len(values)):
                rest = values[:index] + values[index + 1 :]
                yield _with(node, values=rest) if rest[1:] else rest[0]
        case ast.AugAssign():
            yield ast.Pass()
        case ast.BinOp(op=operator) if type(operator) in _OPERATORS:
            yield _with(node, op=_OPERATORS[type(operator)]())
        case ast.UnaryOp(op=ast.Not() | ast.Invert()):
            yield node.operand
        case ast.IfExp():
            yield from (node.body, node.orelse)
        case ast.If():
            yield _with(node, test=ast.Constant(False))
        case ast.Name(id=name, ctx=ast.Load()) if name in _NAMES:
            yield _with(node, id=_NAMES[name])
        case ast.Attribute(attr=name) if name in _NAMES:
            yield _with(node, attr=_NAMES[name])
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value)):
            yield ast.Constant(value + 1)
        case ast.Constant(value=float(value)):
            yield ast.Constant(value * 2 or 1.0)


def _text(node):
    return ast.unparse(node).splitlines()[0]


def faults_in(path):
    source = (ROOT / path).read_text("utf-8")
    tree = ast.parse(source)
    for scope, top in _scopes(tree):
        is_function, changes = isinstance(top, ast.FunctionDef), []
        lines = range(top.lineno, top.end_lineno + 1)
        if not is_function or "lru_cache" in ast.unparse(top.decorator_list):
            lines = None if "." in scope else range(len(source))  # other files read a class's
        for node in _nodes(top):
            for replacement in _replacements(node):
                changes.append(change := f"{_text(node)} -> {_text(replacement)}")
                place = path, scope, node.lineno, change, changes.count(change)
                yield Fault(*place, lines, node, replacement, tree)
