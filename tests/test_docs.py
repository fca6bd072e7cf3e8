"""The manual's examples run, and its links and names are true.

Each page runs from top to bottom in a folder of its own. A `toml` block names its file in its first line, and
is written there. An `sh` line whose comment says that it needs hardware, a cluster or Ctrl-C is only parsed.
"""

import ast
import importlib
import re
import shlex
from pathlib import Path

import click
import pytest
from support.examples import copy_of_examples
from support.extras import has_extra
from support.surface import PACKAGES

from tanktest.acquisition import load_calibration, load_setup
from tanktest.campaigns import load_campaign
from tanktest.cli.main import main
from tanktest.theory import load_model

pytestmark = pytest.mark.usefixtures("few_pictures")

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
CANNOT_RUN = re.compile(r"#.*(needs hardware|needs a cluster|until Ctrl-C)")
LOADERS = {
    "setup.toml": load_setup,
    "model.toml": load_model,
    "ship.toml": load_model,
    "campaign.toml": load_campaign,
    "calibration.toml": load_calibration,
}


def text_of(page):
    return PAGES[page].read_text("utf-8")


def write_and_load(block):
    name, continued = re.match(r"# (\S+\.toml)(, continued)?\n", block).groups()
    with Path(name).open("a" if continued else "w", encoding="utf-8") as file:
        file.write(block)
    LOADERS[name](name)


def run_line(line, tanktest):
    program, name, *arguments = shlex.split(line, comments=True)
    assert program == "tanktest"
    if CANNOT_RUN.search(line):
        main.get_command(click.Context(main), name).make_context(name, arguments)
        return ""
    if not has_extra("pdf"):
        arguments = [argument.replace(",pdf", "") for argument in arguments]
    in_this_process = ["--workers", 1] if name in ("report", "trial") else []
    return tanktest(name, *arguments, *in_this_process).stdout


def run_python(block, page, names):
    for node in ast.walk(ast.parse(block)):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("tanktest"):
            assert node.module.removeprefix("tanktest.") in PACKAGES
            assert {one.name for one in node.names} <= set(importlib.import_module(node.module).__all__)
    exec(compile(block, page, "exec"), names)  # noqa: S102


@pytest.mark.xdist_group("examples")
@pytest.mark.parametrize("page", [page for page in PAGES if FENCED.search(text_of(page))])
def test_the_examples_of_a_page_run(page, tmp_path, monkeypatch, tanktest):
    monkeypatch.chdir(copy_of_examples(tmp_path))
    names, printed = {}, ""
    for language, block in FENCED.findall(text_of(page)):
        if language == "toml":
            write_and_load(block)
        elif language == "sh":
            printed = "".join(run_line(line, tanktest) for line in block.splitlines())
        elif language == "python":
            run_python(block, page, names)
        else:
            assert language == "text", "a block that is not run must quote the last commands' output"
            assert [line for line in block.splitlines() if line not in printed] == []


def anchors_of(path):
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", path.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_and_named_files_exist():
    broken = []
    for page, path in PAGES.items():
        for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
            target = path.parent / file if file else path
            if not target.is_file() or (anchor and anchor not in anchors_of(target)):
                broken.append((page, file, anchor))
        for file in re.findall(r"\b(?:tests|benchmarks)/[\w/*]+\.py|\btest_\w+\.py", text_of(page)):
            if not any(ROOT.glob(file if "/" in file else f"tests/**/{file}")):
                broken.append((page, file))
    assert broken == []


def test_the_readme_leads_to_every_page():
    assert set(re.findall(r"\(docs/([\w-]+\.md)\)", text_of("README.md"))) == set(PAGES) - {"README.md"}


def test_every_command_and_public_name_is_in_the_manual():
    assert set(main.list_commands(click.Context(main))) <= anchors_of(PAGES["commands.md"])
    public = {name for package in PACKAGES for name in importlib.import_module(f"tanktest.{package}").__all__}
    assert public - set(re.findall(r"\w+", text_of("reference.md"))) == set()
