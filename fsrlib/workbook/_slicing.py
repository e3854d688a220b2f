"""The statements of a notebook that one statement needs, found from the names that each binds and uses."""

from __future__ import annotations

import ast
import hashlib
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from nbformat import NotebookNode

_EXERCISE_TAGS = {"solution", "answer", "check"}
# What these calls return is changed by whatever receives it.
_STATEFUL = re.compile(r"(^|\.)(axes|grid|subplots|figure|Figure|default_rng|RandomState)$")
_OUTPUT = re.compile(r"(^|\.)(print|display|say|_?show\w*|\w*table|statements|errata|scorecard|panel)$")
_SHOW = re.compile(r"(^|\.)show$")
_SETTING = re.compile(r"^warnings\.|\.(seterr|set_printoptions|set_option|rcParams\.update)$")
_SCOPES = (ast.FunctionDef, ast.AsyncFunctionDef, ast.Lambda, ast.ClassDef)
_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


@dataclass(eq=False)
class Statement:
    """A top-level statement. `needs` holds the earlier ones that it uses directly."""

    node: ast.stmt
    cell: int
    fingerprint: str
    is_parameter: bool = False
    binds: set[str] = field(default_factory=set)
    only_binds: bool = False
    needs: list[Statement] = field(default_factory=list, repr=False)

    @property
    def first_line(self) -> str:
        return ast.unparse(self.node).splitlines()[0][:70]


def statements_of(notebook: NotebookNode) -> list[Statement]:
    """Every statement of the lesson with its needs. Answers, checks and solutions are left out."""
    found = []
    for position, cell in enumerate(notebook.cells, start=1):
        tags = set(cell.metadata.get("tags", ()))
        if cell.cell_type == "code" and not tags & _EXERCISE_TAGS:
            for node in ast.parse(cell.source, f"cell {position}").body:
                # Letters and digits alone, which a formatter leaves as they are.
                words = re.sub(r"\W", "", ast.get_source_segment(cell.source, node) or "")
                fingerprint = hashlib.sha256(words.encode()).hexdigest()[:10]
                found.append(Statement(node, position, fingerprint, "parameters" in tags))
    _link(found)
    return found


def needed_by(targets: Iterable[Statement], statements: Sequence[Statement]) -> list[Statement]:
    """The targets and all that they need, in the notebook's order."""
    needed, waiting = set(), list(targets)
    while waiting:
        if (statement := waiting.pop()) not in needed:
            needed.add(statement)
            waiting += statement.needs
    return [statement for statement in statements if statement in needed]


def parameters_behind(target: Statement, statements: Sequence[Statement]) -> frozenset[str]:
    needed = needed_by([target], statements)
    return frozenset(name for statement in needed if statement.is_parameter for name in statement.binds)


@dataclass(eq=False)
class _Value:
    """What a name holds: who made or changed it, and the globals that it reads and changes if called."""

    history: list[Statement]
    is_stateful: bool = False
    is_module: bool = False
    reads: set[str] = field(default_factory=set)
    changes: set[str] = field(default_factory=set)
    makes_state: bool = False
    shares: list[_Value] = field(default_factory=list)


def _link(statements: list[Statement]) -> None:
    values: dict[str, _Value] = {}
    settings: list[Statement] = []
    for statement in statements:
        node = statement.node
        names = _Names(node)
        is_definition = isinstance(node, _SCOPES) and not any(map(_is_output, node.decorator_list))
        used = _reach(names.reads if is_definition else names.reads | names.later, values)
        statement.binds = names.binds
        statement.needs = [*settings, *(past for name in used for past in _history(values[name]))]

        # Axes that came from a helper are known as such once something draws on them or shows them.
        for name in _sources(node, _drawn_on(node)) & used:
            values[name].is_stateful |= not values[name].is_module
        stateful = [values[name] for name in used if values[name].is_stateful]
        makes_state = _calls(node, _STATEFUL) or any(values[name].makes_state for name in used)
        direct = _sources(node, _mutated(node, touches_state=bool(stateful) or makes_state))
        indirect = {name for user in used for name in values[user].changes}
        mutated = [values[name] for name in (direct | indirect) & used if not values[name].is_module]
        if not is_definition:
            for value in {*stateful, *mutated}:
                for each in (value, *value.shares):
                    each.history.append(statement)
        if isinstance(node, ast.Expr) and _calls(node, _SETTING):
            settings.append(statement)
        statement.only_binds = isinstance(node, ast.Assign) and not (stateful or mutated or makes_state)

        holds_state = _derived(node, {name for name in used if values[name].is_stateful}, values)
        passed_on = [values[name] for name in used & _uncalled(node)]
        made = {
            name: _Value(
                [statement],
                is_stateful=name in holds_state,
                is_module=isinstance(node, ast.Import | ast.ImportFrom),
                reads=names.later.union(*(value.reads for value in passed_on)),
                changes=direct & names.later if is_definition else set(),
                makes_state=is_definition and makes_state,
            )
            for name in names.binds
        }
        family = [value for value in made.values() if value.is_stateful]
        for value in family:
            value.shares = list({*family, *stateful, *(far for near in stateful for far in near.shares)})
        values |= made
    _include_late_drawing(statements)


def _include_late_drawing(statements: list[Statement]) -> None:
    """Give `wb.show(axes)` whatever mentioned `axes` since it was bound, whoever made it."""
    for place, statement in enumerate(statements):
        names = _Names(statement.node)
        for name in _drawn_on(statement.node, shown_only=True) & names.reads:
            since: list[Statement] = []
            for earlier in reversed(statements[:place]):
                if name in earlier.binds:
                    if not isinstance(earlier.node, (ast.Import, ast.ImportFrom, *_SCOPES)):
                        statement.needs += since
                    break
                if name in _Names(earlier.node).reads:
                    since.append(earlier)


def _history(value: _Value) -> list[Statement]:
    return [statement for each in (value, *value.shares) for statement in each.history]


def _reach(names: set[str], values: dict[str, _Value]) -> set[str]:
    """These names, and the globals of the functions among them, which are looked up when they are called."""
    found, waiting = set(), list(names)
    while waiting:
        if (name := waiting.pop()) in values and name not in found:
            found.add(name)
            waiting += values[name].reads
    return found


class _Names:
    """The names that a statement `reads` before binding them, `binds`, and reads `later` in its functions."""

    def __init__(self, node: ast.AST) -> None:
        self.reads: set[str] = set()
        self.binds: set[str] = set()
        self.later: set[str] = set()
        self._visit(node)
        if isinstance(node, ast.If | ast.Try | ast.While | ast.Match):
            # A branch that is not taken leaves the earlier value.
            self.reads |= self.binds

    def _visit(self, node: ast.AST) -> None:
        match node:
            case ast.Name(name, ast.Store()):
                self.binds.add(name)
            case ast.Name(name):
                self.reads |= {name} - self.binds
            case ast.alias(name, alias):
                self.binds.add(alias or name.partition(".")[0])
            case ast.Assign(targets, value):
                self._visit_all([value, *targets])
            case ast.AugAssign(target, _, value):
                self.reads |= _mentions(target) - self.binds
                self._visit_all([value, target])
            case ast.For(target, source, body, otherwise):
                self._visit_all([source, target, *body, *otherwise])
            case ast.FunctionDef() | ast.AsyncFunctionDef() | ast.Lambda():
                self._visit_function(node)
            case ast.ClassDef(name):
                self.later |= _mentions(node)
                self.reads |= _mentions(node) - self.binds
                self.binds.add(name)
            case _ if isinstance(node, _COMPREHENSIONS):
                outer = set(self.binds)
                for loop in node.generators:
                    self._visit_all([loop.iter, loop.target, *loop.ifs])
                self._visit_all([node.key, node.value] if isinstance(node, ast.DictComp) else [node.elt])
                self.binds = outer
            case _:
                self._visit_all(ast.iter_child_nodes(node))

    def _visit_all(self, nodes: Iterable[ast.AST]) -> None:
        for node in nodes:
            self._visit(node)

    def _visit_function(self, node: ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda) -> None:
        self._visit(node.args)
        body = _Names(node.body if isinstance(node, ast.Lambda) else ast.Module(node.body, []))
        arguments = {each.arg for each in ast.walk(node.args) if isinstance(each, ast.arg)}
        self.later |= (body.reads | (body.later - body.binds)) - arguments
        if not isinstance(node, ast.Lambda):
            self._visit_all(node.decorator_list)
            self.binds.add(node.name)


def _mentions(*nodes: ast.AST) -> set[str]:
    return {each.id for node in nodes for each in ast.walk(node) if isinstance(each, ast.Name)}


def _uncalled(node: ast.AST) -> set[str]:
    """Names that are passed on as values, as a function is when it goes into a dict."""
    callees = [each.func for each in ast.walk(node) if isinstance(each, ast.Call)]
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name) and each not in callees}


def _calls(node: ast.AST, pattern: re.Pattern[str]) -> bool:
    return any(
        isinstance(each, ast.Call) and pattern.search(ast.unparse(each.func)) for each in ast.walk(node)
    )


def _is_output(node: ast.expr) -> bool:
    return isinstance(node, ast.Call) and bool(_OUTPUT.search(ast.unparse(node.func)))


def _root(node: ast.expr) -> set[str]:
    """The name at the head of `a.b[c].d()`."""
    while isinstance(node, ast.Attribute | ast.Subscript | ast.Call | ast.Starred):
        node = node.func if isinstance(node, ast.Call) else node.value
    return {node.id} if isinstance(node, ast.Name) else set()


def _drawn_on(node: ast.AST, shown_only: bool = False) -> set[str]:
    names = set()
    for call in ast.walk(node):
        if isinstance(call, ast.Call):
            callee = ast.unparse(call.func)
            if _SHOW.search(callee) and call.args and not isinstance(call.args[0], ast.Call):
                first = call.args[0]
                names |= _mentions(first) if isinstance(first, ast.List | ast.Tuple) else _root(first)
            elif not shown_only and re.search(r"\.(plot|bar|axvline|axhline|set_title)$", callee):
                names |= _root(call.func) if call.args else set()
    return names


def _mutated(node: ast.AST, touches_state: bool) -> set[str]:
    """The names whose values a statement may change in place."""
    names = set()
    for each in ast.walk(node):
        if isinstance(each, ast.Attribute | ast.Subscript) and not isinstance(each.ctx, ast.Load):
            names |= _root(each)
        elif isinstance(each, ast.Expr) and isinstance(each.value, ast.Call) and not _is_output(each.value):
            # A call whose result is dropped is there for its effect: on axes, or else on what it is given.
            names |= _root(each.value)
            if not touches_state and not _drawn_on(each):
                names |= {argument.id for argument in each.value.args if isinstance(argument, ast.Name)}
    return names


def _bindings(node: ast.AST) -> Iterator[tuple[set[str], ast.expr]]:
    """The names that each assignment or loop binds, and what it takes them from."""
    for each in ast.walk(node):
        if isinstance(each, ast.Assign):
            yield set().union(*(_Names(target).binds for target in each.targets)), each.value
        elif isinstance(each, ast.For):
            target, source = each.target, each.iter
            is_zip = isinstance(source, ast.Call) and ast.unparse(source.func) == "zip"
            if is_zip and isinstance(source, ast.Call) and isinstance(target, ast.Tuple):
                yield from ((_mentions(t), s) for t, s in zip(target.elts, source.args, strict=False))
            else:
                yield _mentions(target), source


def _sources(node: ast.AST, names: set[str]) -> set[str]:
    """`names`, and what a loop takes them from: to change a row is to change the table."""
    if not isinstance(node, ast.For):
        return names
    loops = [(bound, source) for bound, source in _bindings(node) if bound & names]
    return names.union(*(_mentions(source) for _, source in loops if not _calls(source, _STATEFUL)))


def _derived(node: ast.AST, stateful: set[str], values: dict[str, _Value]) -> set[str]:
    """The names bound here that may hold axes or a random generator."""
    found: set[str] = set()
    makers = {name for name, value in values.items() if value.makes_state}
    for bound, source in _bindings(node):
        # What a method returns, such as `rng.normal()`, is a plain value; twin and inset axes are not.
        is_result = isinstance(source, ast.Call) and _root(source) & (stateful | found)
        is_plain = is_result and not re.search(r"twin|_axes|axis", ast.unparse(source))
        if _calls(source, _STATEFUL) or (not is_plain and _mentions(source) & (stateful | found | makers)):
            found |= bound
    return found
