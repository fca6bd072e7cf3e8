"""The layout of the source, and that it works once it is installed."""

import ast
import fnmatch
import graphlib
import importlib
import os
import re
import shutil
import subprocess
import sys
import zipfile
from collections import Counter
from functools import cache
from pathlib import Path

import pytest
from support.campaigns import Folder

from tanktest.core.notices import WarningCode

ROOT = Path(__file__).parents[1]
LAYERS = {"core": 0, "acquisition": 1, "analysis": 1, "theory": 1, "campaigns": 2, "cli": 3}
# Within a package, a row imports only from the rows before it. "." is the package's own modules.
ROWS = {
    "core": ". tables public",
    "acquisition": "calibration journal readers config sources recording",
    "analysis": "numerics quality timeseries scaling waves free_decay "
    "response/common response/regular response/irregular response/underway response "
    "motions captive static derived statistics",
    "theory": "hydrodynamics solvers sections moorings model members panels dynamics speed prediction drift "
    "studies correlation diagnosis updating",
    "campaigns": "config engine predictor sea_trial figures kinds comparison simulations study report "
    "formats pipeline tank survey viewer starter",
    "cli": ". commands",
}
EXPORTING = ("core", "acquisition", "analysis", "theory", "campaigns", "campaigns/figures")
MOST_MODULES = {"acquisition/readers": 35, "core": 26, "campaigns/report": 26, "campaigns/figures": 26}


def source_files():
    files = (file for package in LAYERS for file in (ROOT / package).rglob("*"))
    return [file.relative_to(ROOT) for file in files if file.is_file() and "__pycache__" not in file.parts]


@cache
def modules():
    """Each module's syntax tree, by its path without the ending."""
    files = (file for file in source_files() if file.suffix == ".py")
    return {file.with_suffix("").as_posix(): ast.parse((ROOT / file).read_text("utf-8")) for file in files}


@cache
def imported_by(module):
    """The modules that this one imports anywhere: at its top, in a function, or by a string."""
    return set(_imports(module))


def _imports(module):
    folder = module.split("/")[:-1]

    def place(level, name):
        return "/".join([*folder[: len(folder) + 1 - level], *filter(None, name.split("."))])

    for node in ast.walk(modules()[module]):
        if isinstance(node, ast.ImportFrom) and node.level:
            base = place(node.level, node.module or "")
            for name in node.names:
                yield next(
                    one for one in (f"{base}/{name.name}", base, f"{base}/__init__") if one in modules()
                )
        elif isinstance(node, ast.ImportFrom | ast.Import):
            names = [node.module] if isinstance(node, ast.ImportFrom) else [one.name for one in node.names]
            assert not any(name.startswith("tanktest") for name in names), f"{module} must import relatively"
        elif named := isinstance(node, ast.Call) and re.fullmatch(
            r"importlib.import_module\(f?'(\.+)(.*)', __package__\)", ast.unparse(node)
        ):
            found = fnmatch.filter(modules(), place(len(named[1]), re.sub(r"{.*}", "*", named[2])))
            assert found, f"{module} imports {named[2]}, which is not there"
            # A name chosen at run time within the importer's own folder stays within its row.
            yield from found if named[1] + named[2][0] != ".{" else ()


def rank(module):
    package, _, rest = module.partition("/")
    rows = ROWS[package].split()
    holding = [row for row in rows if f"{rest}/".startswith(f"{row}/") or (row == "." and "/" not in rest)]
    assert holding, f"{module} is in no row of ROWS"
    return rows.index(max(holding, key=len))


def may_import(module, other):
    own, theirs = module.split("/")[0], other.split("/")[0]
    if own != theirs:
        return LAYERS[theirs] < LAYERS[own]
    return module in (f"{own}/__init__", "cli/main") or rank(other) <= rank(module)


def test_imports_run_downward_only():
    edges = {(module, other) for module in modules() for other in imported_by(module)}
    assert ("campaigns/pipeline/run_job", "campaigns/kinds/decay") in edges
    assert not may_import("campaigns/figures/trial", "campaigns/report/numbers")
    assert sorted(edge for edge in edges if not may_import(*edge)) == []


def test_no_imports_form_a_cycle():
    graph = {module: imported_by(module) for module in modules()}
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph)


def test_no_folder_is_a_heap():
    counts = Counter(module.rpartition("/")[0] for module in modules() if not module.endswith("__init__"))
    del counts["cli/commands"]
    assert {folder: count for folder, count in counts.items() if count > MOST_MODULES.get(folder, 20)} == {}


def test_each_folder_says_where_to_enter_and_what_it_may_import():
    for folder in {module.rpartition("/")[0] for module in modules()}:
        tree = modules()[f"{folder}/__init__"]
        assert re.search(r"Enter at .*May import ", ast.get_docstring(tree), re.DOTALL), folder
        assert folder in EXPORTING or len(tree.body) == 1, f"{folder} may not re-export"


@pytest.mark.parametrize("package", EXPORTING)
def test_no_module_would_replace_a_public_function_on_import(package):
    public = importlib.import_module("tanktest." + package.replace("/", ".")).__all__
    assert {entry.stem for entry in (ROOT / package).iterdir()} & set(public) == set()


def test_a_class_name_means_one_thing():
    classes = (node for tree in modules().values() for node in tree.body if isinstance(node, ast.ClassDef))
    counts = Counter(node.name for node in classes if not node.name.startswith("_"))
    assert [name for name, count in counts.items() if count > 1] == []


def test_every_warning_has_a_code_that_the_manual_explains():
    calls = (node for tree in modules().values() for node in ast.walk(tree) if isinstance(node, ast.Call))
    codes = [call.args[0] for call in calls if ast.unparse(call.func) == "Notice" and call.args]
    assert len(codes) > 100 and [code.value for code in codes if isinstance(code, ast.Constant)] == []
    manual = (ROOT / "docs" / "methods.md").read_text("utf-8")
    assert [code for code in WarningCode if f"`{code}`" not in manual] == []


def run(*command, **options):
    done = subprocess.run([str(part) for part in command], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.once
def test_a_wheel_from_a_git_url_holds_everything_and_runs_elsewhere(tmp_path, require):
    require(shutil.which("git"), "git is not on the PATH")
    clone = tmp_path / "clone"
    for file in (*source_files(), Path("pyproject.toml"), Path("README.md")):
        (clone / file).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / file, clone / file)
    run("git", "init", "-q", cwd=clone)
    run("git", "add", ".", cwd=clone)
    run(
        "git", "-c", "user.name=test", "-c", "user.email=test@example.com", "commit", "-qm", "Copy", cwd=clone
    )
    pip = (sys.executable, "-m", "pip", "wheel", "--no-deps", "--no-build-isolation", "--no-cache-dir")
    run(*pip, "-w", tmp_path, f"git+{clone.as_uri()}")
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        held = {name.removeprefix("tanktest/") for name in wheel.namelist() if name.startswith("tanktest/")}
        wheel.extractall(tmp_path / "site")
    assert held == {file.as_posix() for file in source_files()}

    (tmp_path / "analysis.py").write_text("raise SystemExit('a user script must not shadow a package')")
    paths = os.pathsep.join([str(tmp_path / "site"), os.environ["PYTHONPATH"]])
    elsewhere = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": paths}}
    where = run(sys.executable, "-c", "import tanktest.analysis as a; print(a.__file__)", **elsewhere)
    assert where.startswith(str(tmp_path / "site"))
    run(sys.executable, "-m", "tanktest.cli", "new", "spar", **elsewhere)
    assert (tmp_path / "spar" / "model.toml").is_file()
    folder = Folder(tmp_path).add_runs([1.0])
    run(sys.executable, "-m", "tanktest.cli", "report", folder.file, **elsewhere)
    assert "heave" in (folder.output / "report.html").read_text("utf-8")


def test_help_loads_no_numerical_library():
    script = "import sys; from tanktest.cli.main import main; main(['--help'], standalone_mode=False)"
    script += "; print(*sys.modules)"
    assert not {"numpy", "xarray", "pydantic"} & set(run(sys.executable, "-c", script).split())


def test_an_ordinary_run_is_analysed_without_the_libraries_that_are_slow_to_load():
    modules = ["cli.commands.rao_command", "campaigns.pipeline.outputs", "campaigns.kinds.in_waves"]
    script = f"import sys, {', '.join(f'tanktest.{name}' for name in modules)}; print(*sys.modules)"
    slow = {"scipy.signal", "scipy.stats", "scipy.optimize", "scipy.interpolate", "pint"}
    assert not slow & set(run(sys.executable, "-c", script).split())
