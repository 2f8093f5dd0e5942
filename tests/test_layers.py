"""Data flows one way, no imports go in a circle, and a job's start-up stays cheap."""

import ast
import graphlib
import re
import subprocess
import sys

import pytest

from mhngarch.compat.moved import MOVED
from support import ROOT

PACKAGE = ROOT / "workflow/mhngarch"
FILES = {".".join(p.relative_to(PACKAGE).with_suffix("").parts): p for p in PACKAGE.rglob("*.py")}
NUMERICAL = (
    "model",
    "baseline",
    "pricing",
    "portfolio",
    "paper",
    "evaluation",
    "backtesting",
    "book",
)
# The folders that each may import, besides `output` and the modules at the package's top.
MAY_IMPORT = {
    "output": "",
    "sheets": "",
    "data": "sheets",
    "model": "",
    "baseline": "model",
    "pricing": "model",
    "quotes": "sheets data pricing",
    "positions": "sheets data quotes",
    "calibration": "data quotes model pricing",
    "portfolio": "data model baseline",
    "book": "data quotes model pricing portfolio positions evaluation",
    "paper": "data model pricing portfolio",
    "evaluation": "data model baseline portfolio",
    "backtesting": "data model baseline portfolio paper evaluation",
    "figures": "calibration",
    "report": "model calibration paper evaluation backtesting positions book",
    "stored": "data quotes positions model baseline pricing calibration evaluation book",
    "run": "sheets data quotes positions model baseline pricing calibration portfolio evaluation "
    "stored",
    "api": "sheets data quotes positions calibration figures report stored " + " ".join(NUMERICAL),
    "cli": "book sheets data quotes positions model calibration figures report stored run api",
}


def imported(path):
    """Dotted names, without the package's. Those inside functions or for types count too."""
    for node in ast.walk(ast.parse(path.read_text())):
        names = [a.name for a in node.names] if isinstance(node, ast.Import) else []
        if isinstance(node, ast.ImportFrom):
            names = [f"{node.module}.{a.name}" for a in node.names]
        for name in (name.removeprefix("mhngarch.") for name in names):
            yield name if name in FILES or "." not in name else name.rpartition(".")[0]


GRAPH = {module: set(imported(path)) for module, path in FILES.items()}
FOLDERS = {module.partition(".")[0] for module in FILES if "." in module}


def imports(folder):
    return {
        name.partition(".")[0]
        for module, names in GRAPH.items()
        if module.startswith(f"{folder}.")
        for name in names
    }


@pytest.mark.parametrize("folder", sorted(FOLDERS - {"compat"}))
def test_a_folder_imports_only_those_below_it(folder):
    assert imports(folder) & FOLDERS <= {folder, "output", *MAY_IMPORT[folder].split()}


def test_the_top_modules_import_no_folder():
    for module, names in GRAPH.items():
        if "." not in module and module != "__init__":
            assert not {name.partition(".")[0] for name in names} & FOLDERS, module


def test_no_imports_go_in_a_circle():
    folders = {folder: below.split() for folder, below in MAY_IMPORT.items()}
    layouts = {name for m, names in GRAPH.items() if "data.layouts." in m for name in names}
    assert not layouts & {"data.universe", "data.from_config"}
    for graph in (GRAPH, folders):
        assert len(list(graphlib.TopologicalSorter(graph).static_order())) >= len(graph)


@pytest.mark.parametrize("folder", NUMERICAL)
def test_numerical_code_does_no_io_and_no_plotting(folder):
    assert not imports(folder) & {"pathlib", "matplotlib", "seaborn"}
    assert not any("output.files" in GRAPH[m] for m in GRAPH if m.startswith(f"{folder}."))


def test_outside_the_api_only_the_backtests_rivals_use_the_papers_rules():
    users = {m for m, names in GRAPH.items() if any(n.startswith("paper.") for n in names)}
    outside = {m for m in users if not m.startswith(("paper.", "api.", "report."))}
    assert outside == {"backtesting.strategies"}


def test_only_the_model_and_its_stored_forms_tell_variance_models_apart():
    telling = re.compile(r"\.(power|news_bound)\b|variance_of_power|HestonNandi|Ngarch")
    found = {name for name, path in FILES.items() if telling.search(path.read_text())}
    outside = {name for name in found if not name.startswith(("compat.", "model.", "stored."))}
    # `power` is a released column, and a parameter that the calibration searches.
    assert outside == {"api.parameters", "calibration.tables", "calibration.families"}


def test_the_models_tests_use_no_released_alias():
    for path in (ROOT / "tests/model").glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("mhngarch."):
                module = node.module.removeprefix("mhngarch.")
                names = [module, *(f"{module}:{alias.name}" for alias in node.names)]
                assert "compat" not in module and not MOVED.keys() & names, path


def test_nothing_uses_compat_and_the_package_does_not_import_snakemake():
    workflow = ROOT / "workflow"
    for path in (*workflow.glob("scripts/*.py"), *workflow.glob("rules/*.smk")):
        assert "mhngarch.compat" not in path.read_text(), path
    assert not any(name.partition(".")[0] == "snakemake" for own in GRAPH.values() for name in own)


@pytest.mark.parametrize(
    ("module", "heavy"),
    [
        ("run.layout", "numpy"),
        ("run.by_ticker", "numpy"),
        ("model.estimate", "pandas"),
        ("pricing.surface", "numba"),
        ("report.page", "numba"),
    ],
)
def test_light_modules_stay_light(module, heavy):
    code = f"import sys, mhngarch.{module}; sys.exit({heavy!r} in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_fit_from_cached_code_loads_neither_scipys_functions_nor_its_linear_algebra():
    code = """if True:
        import sys, numpy
        from mhngarch.model.estimate import fit_factor
        fit_factor(numpy.random.default_rng(0).standard_t(5, 300) / 100)
        print([name for name in ("scipy.special", "scipy.linalg") if name in sys.modules])"""
    runs = [subprocess.check_output([sys.executable, "-c", code], text=True) for _ in range(2)]
    assert runs[1].strip() == "[]"
