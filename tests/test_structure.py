"""Rules of the source that no linter checks."""

import ast
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import reviewer

ROOT = Path(reviewer.__file__).parents[1]
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): ast.parse(
        path.read_bytes()
    )
    for path in ROOT.glob("reviewer/**/*.py")
}


def imported_by(tree):
    """Yield the dotted name of all that a module imports, also in functions and for typing."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            for alias in node.names:
                name = f"{node.module}.{alias.name}"
                yield node.module if node.module in MODULES and name not in MODULES else name


def test_no_modules_import_each_other():
    graph = {name: set(imported_by(tree)) & set(MODULES) for name, tree in MODULES.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


def test_no_private_name_of_another_library_is_imported():
    foreign = {name for tree in MODULES.values() for name in imported_by(tree)} - set(MODULES)
    assert [name for name in foreign if "._" in name] == []


def test_no_two_classes_share_a_name():
    nodes = (node for tree in MODULES.values() for node in ast.walk(tree))
    names = Counter(node.name.lstrip("_") for node in nodes if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
