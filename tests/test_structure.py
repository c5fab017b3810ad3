"""Imports point one way, and a class name means one thing."""

import ast
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).parent.parent
#: From the top. A module may import its own layer and those below, and belongs to the longest name that fits it.
LAYERS = [
    "app",
    "app.server",
    "app.pages",
    "app.plots",
    "app.ui",
    "runs",
    "solvers.campaigns",
    "solvers",
    "solvers.methods solvers.auto",
    "solvers.parts",
    "solvers.engine",
    "solvers.solver solvers.search solvers.scaled_points solvers.finite_differences solvers.requests",
    "solvers.noise_estimates",
    "solvers.record.result",
    "solvers.explanation",
    "solvers.record solvers.space",
    "problems",
    "problems.tables",
    "problems.processes problems.layout problems.name_matching problems.errors problems.limits problems.text_files"
    " problems.attachments",
    "analysis",
    "assets",
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names.split()}
TREES = {
    path.relative_to(ROOT): ast.parse(path.read_text("utf-8"))
    for folder in {name.partition(".")[0] for name in DEPTH}
    for path in (ROOT / folder).rglob("*.py")
}


def module_of(path):
    return ".".join(path.with_suffix("").parts).removesuffix(".__init__")


MODULES = set(map(module_of, TREES))


def imports():
    """Each module with one that it imports from. What a package only passes on counts for nothing."""
    for path, tree in TREES.items():
        for node in [node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) and node.level]:
            base = ".".join([*path.parts[: len(path.parts) - node.level], *filter(None, [node.module])])
            for name in [f"{base}.{alias.name}".lstrip(".") for alias in node.names]:
                source = "problems.errors" if name == "problems.InputError" else name if name in MODULES else base
                if module_of(path) != "solvers":
                    yield module_of(path), source


def depth_of(module):
    return DEPTH[max((name for name in DEPTH if f"{module}.".startswith(f"{name}.")), key=len)]


def test_imports_point_down():
    assert [pair for pair in imports() if depth_of(pair[0]) > depth_of(pair[1])] == []


def test_no_modules_import_each_other_in_a_circle():
    graph = TopologicalSorter()
    for module, source in imports():
        graph.add(module, source)
    assert len(list(graph.static_order())) > 300


def test_no_page_imports_another():
    pages = {module.split(".")[2] for module in MODULES if module.startswith("app.pages.") and module.endswith(".page")}
    pairs = [[name.split(".")[2] for name in pair] for pair in imports() if all("app.pages." in name for name in pair)]
    assert [pair for pair in pairs if pair[1] in pages and pair[0] != pair[1]] == []


def test_a_class_name_means_one_thing():
    names = Counter(node.name for tree in TREES.values() for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1] == []
