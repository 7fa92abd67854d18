"""The layers, the size of folders, and what an import costs."""

import ast
import subprocess
import sys
import tomllib
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

import jettyfem

ROOT = Path(__file__).parent.parent
LAYERS = """
    core  core.simd  core.tape  core.input  core.io
    codes  meshes  examples
    reliability.variables  reliability.base  reliability.approximation  reliability.runs
    reliability.sampling  reliability.updating  reliability
    materials
    soil.cpt  soil.base  soil.axial  soil.lateral  soil.lateral.cone  soil.lateral.pisa  soil
    elements.tables  elements  elements.blocks  elements.sections  elements.checks
    solvers.linear  solvers  solvers.outputs.quantities  solvers.outputs  solvers.path
    solvers.samples
    fem.input.parts  fem.input  fem.structure  fem.audit  fem.mesh  fem.tables  fem.monitors
    fem.setup  fem.analysis  fem.results  fem.studies  fem
    validation  reporting.pictures  reporting  cli  __main__
""".split()  # noqa: SIM905
"""A file imports only from its own layer and from earlier ones."""
ONLY = {
    **{name: {"core"} for name in ("codes", "meshes", "reliability", "materials")},
    "soil": {"core", "materials"},
    "elements": {"core", "materials", "codes"},
    "solvers": {"core", "materials", "elements"},
}
"""The packages that may not use all that is earlier."""
MOST_FILES = 20


def source_files(root=ROOT):
    packages = (init.parent for init in root.glob("*/__init__.py"))
    return sorted([*root.glob("*.py"), *(path for x in packages for path in x.rglob("*.py"))])


def module_of(path, root=ROOT):
    return ".".join(path.relative_to(root).with_suffix("").parts)


def imports(root=ROOT):
    """For each file, those that it imports: anywhere in it, and however that is spelt."""
    files, graph = {module_of(path, root): path for path in source_files(root)}, {}

    def file_of(*parts):
        name = ".".join(filter(None, parts))
        return next((x for x in (name, f"{name}.__init__".lstrip(".")) if x in files), None)

    for name, path in files.items():
        found = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                names = (x.name.split(".") for x in node.names)
                found |= {file_of(*rest) for top, *rest in names if top == "jettyfem"}
            elif isinstance(node, ast.ImportFrom):
                top, *rest = (node.module or "").split(".")
                if node.level or top == "jettyfem":
                    home = [*name.split(".")[: -node.level], top, *rest] if node.level else rest
                    found |= {file_of(*home, x.name) or file_of(*home) for x in node.names}
        graph[name] = found
    return graph


def layer_of(module):
    return max((x for x in LAYERS if f"{module}.".startswith(f"{x}.")), key=len)


def test_no_files_import_each_other_in_a_circle():
    assert len(list(TopologicalSorter(imports()).static_order())) == len(source_files())


def test_imports_follow_the_order_of_the_layers():
    wrong = []
    for name, others in imports().items():
        package = name.split(".")[0]
        for other in others if package not in ("__init__", "examples") else ():
            upward = LAYERS.index(layer_of(other)) > LAYERS.index(layer_of(name))
            barred = package in ONLY and other.split(".")[0] not in {package, *ONLY[package]}
            wrong += [(name, other)] * (upward or barred)
    assert wrong == []


@pytest.mark.parametrize(
    "line",
    [
        "from .. import low",
        "from ..low import x",
        "import jettyfem.a.low",
        "from jettyfem.a import low",
        "def f():\n    from ..low import x",
        "if TYPE_CHECKING:\n    from ...a.low import x",
    ],
)
def test_every_spelling_of_an_import_is_seen(tmp_path, line):
    (tmp_path / "a" / "b").mkdir(parents=True)
    for name in ("a/__init__.py", "a/b/__init__.py", "a/low.py"):
        (tmp_path / name).touch()
    (tmp_path / "a/b/high.py").write_text(line)
    assert imports(tmp_path)["a.b.high"] == {"a.low"}


def test_every_package_is_a_layer_and_is_installed():
    names = [
        module_of(x.parent) for x in source_files() if x.name == "__init__.py" and x.parent != ROOT
    ]
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    assert listed["packages"] == ["jettyfem", *(f"jettyfem.{name}" for name in sorted(names))]
    assert set(names) == set(LAYERS) - {"__main__"}
    assert all((path.parent / "__init__.py").exists() for path in source_files())


def test_no_source_folder_is_crowded():
    counts = Counter(path.parent for path in source_files())
    assert [folder for folder, count in counts.items() if count > MOST_FILES] == []


def test_the_tests_mirror_the_source():
    folders = {x.parent.relative_to(ROOT / "tests") for x in (ROOT / "tests").rglob("test_*.py")}
    assert [x for x in folders if not (ROOT / x / "__init__.py").exists()] == []


@pytest.mark.parametrize("module", ["jettyfem", "jettyfem.codes"])
def test_import_loads_nothing_heavy(tmp_path, module):
    heavy = "{'pydantic', 'typer', 'rich', 'matplotlib', 'numba', 'llvmlite'}"
    code = f"import sys, {module}; print(sorted({heavy} & set(sys.modules)))"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=tmp_path)
    assert run.stdout.strip() == "[]"


def test_a_model_is_read_and_solved_without_scipys_statistics(tmp_path):
    solve = f"jettyfem.load({str(ROOT / 'examples/dolphin.toml')!r}).solve(parameters={{'H': 500}})"
    code = f"import sys, jettyfem; {solve}; print('scipy.stats' in sys.modules)"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, cwd=tmp_path)
    assert run.stdout.strip() == "False"


def test_every_public_name_exists_and_is_documented():
    reference = (ROOT / "docs" / "python.md").read_text("utf-8")
    for name in jettyfem.__all__:
        assert getattr(jettyfem, name).__doc__
        assert f"`{name}" in reference
