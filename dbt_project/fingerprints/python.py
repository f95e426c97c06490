"""A hash of the Python that decides results, found by following names from the steps of a calculation.

Nobody keeps a list of it: a function counts from the moment that something which counts names it.
"""

import ast
import hashlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from importlib.util import resolve_name
from pathlib import Path

from gridtally.store.staleness.releases import SHARED

ROOTS = ("assets.shard.Shard", "dbt_project.isolation.divide", "store.calculation.set_aside.write_held")
# Not followed. Each is a module, a folder or a name.
DECIDES_NOTHING = (
    # They carry work about, start dbt or publish what was calculated.
    "assets.shard.Work",
    "dbt_project.invocation",
    "dbt_project.other_markets",
    "dbt_project.project",
    "dbt_project.runner",
    "markets.errors",
    "quality.progress",
    "store.files",
    "store.ledger.manifest",
    "store.ledger.publish",
    "store.ledger.runs.DayVersion",
    "store.ledger.runs.Run",
    "store.staleness",
    "store.workspace",
    # A run records the rule book that this makes, and that is compared value by value.
    "markets.rulebook.load_rules",
)
OF_ONE_MARKET = {"optimiser": "caiso"}
# The sentences in these describe tables and columns.
DESCRIBED = ("quality.inputs", "quality.results")
PACKAGE = "gridtally."


@dataclass
class _Module:
    """`defined` has the statements that bind each name, and under "" those that bind none."""

    defined: dict[str, list[ast.stmt]] = field(default_factory=lambda: defaultdict(list))
    imported: dict[str, set[str]] = field(default_factory=lambda: defaultdict(set))


def python_fingerprints(package: Path, read: Callable[[Path], bytes] = Path.read_bytes) -> dict[str, str]:
    """For what all markets share, and for each market that has Python of its own."""
    texts: dict[str, set[str]] = defaultdict(set)
    for name, text in deciding(package, read).items():
        texts[OF_ONE_MARKET.get(name.partition(".")[0], SHARED)].add(text)
    return {owner: hashlib.sha256("\n".join(sorted(own)).encode()).hexdigest()[:16] for owner, own in texts.items()}


def deciding(package: Path, read: Callable[[Path], bytes] = Path.read_bytes) -> dict[str, str]:
    """Each definition that counts, by its dotted name, as text that does not say which file it is in."""
    modules: dict[str, _Module] = {}
    texts: dict[str, str] = {}
    seen, waiting = set(), list(ROOTS)
    while waiting:
        dotted = waiting.pop()
        if dotted in seen or any(f"{dotted}.".startswith(f"{each}.") for each in DECIDES_NOTHING):
            continue
        seen.add(dotted)
        home, name = (dotted, None) if dotted[-1] != "." and _path(package, dotted) else dotted.rsplit(".", 1)
        if home not in modules:
            modules[home] = _parse(home, read(_path(package, home) or package / f"{home}.py"))
        module = modules[home]
        if name is None:
            waiting += (f"{home}.{each}" for each in module.defined)
            continue
        if dotted in ROOTS and name not in module.defined:
            raise LookupError(f"{dotted} has moved. Correct ROOTS in {__file__}.")
        statements, names = module.defined.get(name, []), {name, ""}
        written = [_written(statement, names) for statement in statements]
        for used in sorted(names):
            waiting += [f"{home}.{used}"] if used in module.defined else []
            for target in sorted(module.imported.get(used, ())):
                if target.startswith(PACKAGE):
                    waiting.append(target.removeprefix(PACKAGE))
                written.append(f"{used}={target.rpartition('.')[2] if target.startswith(PACKAGE) else target}")
        if statements:
            texts[dotted] = " ".join(written)
    return texts


def _path(package: Path, module: str) -> Path | None:
    stem = package.joinpath(*module.split("."))
    # On some systems a class would otherwise be taken for the module of its name.
    candidates = (stem.with_suffix(".py"), stem / "__init__.py") if module.islower() else ()
    return next((path for path in candidates if path.is_file()), None)


def _parse(name: str, source: bytes) -> _Module:
    module, tree = _Module(), ast.parse(source)
    folder = (PACKAGE + name).rpartition(".")[0]
    for statement in _statements(tree):
        if isinstance(statement, ast.Import | ast.ImportFrom):
            prefix = ""
            if isinstance(statement, ast.ImportFrom):
                prefix = resolve_name("." * statement.level + (statement.module or ""), folder) + "."
            for alias in statement.names:
                module.imported[alias.asname or alias.name.partition(".")[0]].add(prefix + alias.name)
    for call in ast.walk(tree) if name in DESCRIBED else ():
        if isinstance(call, ast.Call):
            call.args = [each for each in call.args if not _is_sentence(each)]
    for statement in tree.body:
        if not _says_nothing(statement):
            module.defined[_bound(statement)].append(statement)
    return module


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    for block in ("body", "orelse", "handlers", "finalbody", "cases"):
        for child in getattr(node, block, ()):
            yield child
            yield from _statements(child)


def _bound(statement: ast.stmt) -> str:
    match statement:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return name
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            return name
    return ""


def _is_sentence(node: ast.expr) -> bool:
    last = node.values[-1] if isinstance(node, ast.JoinedStr) and node.values else node
    return isinstance(last, ast.Constant) and isinstance(last.value, str) and last.value.endswith(".")


def _says_nothing(node: object) -> bool:
    """A docstring, or an import, which counts only through the names that are used."""
    match node:
        case ast.Expr(value=ast.Constant()) | ast.Import() | ast.ImportFrom():
            return True
        case ast.If(test=ast.Name(id="TYPE_CHECKING"), orelse=[]):
            return True
    return False


def _written(node: object, names: set[str]) -> str:
    """As `ast.dump`, but alike in every version of Python, which add empty fields. Notes each name in `names`."""
    if isinstance(node, ast.Name):
        names.add(node.id)
        return node.id
    if isinstance(node, ast.Constant):
        return ascii(node.value)
    if isinstance(node, ast.JoinedStr):  # Versions cut its plain text into different pieces.
        parts = (
            str(each.value) if isinstance(each, ast.Constant) else f"\0{_written(each, names)}\0"
            for each in node.values
        )
        return f"f{''.join(parts)!a}"
    if isinstance(node, ast.AST):
        fields = (f"{name}={_written(value, names)}" for name, value in ast.iter_fields(node) if value)
        return f"{type(node).__name__}({','.join(fields)})"
    if isinstance(node, list):
        return f"[{','.join(_written(each, names) for each in node if not _says_nothing(each))}]"
    return ascii(node)
