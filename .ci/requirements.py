"""Prints a list of requirements from pyproject.toml, for `pip install -r`.

tools          what the tests need for themselves: `dev` without the extras and the linters
lowest         each dependency at its lower bound
lowest-extras  each extra at its lower bound
"""

import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))["project"]
dev = project["optional-dependencies"].pop("dev")
extras = [requirement for listed in project["optional-dependencies"].values() for requirement in listed]
lists = {
    "tools": [requirement for requirement in dev if requirement not in (*extras, "mypy", "ruff")],
    "lowest": [requirement.replace(">=", "==", 1) for requirement in project["dependencies"]],
    "lowest-extras": [requirement.replace(">=", "==", 1) for requirement in extras],
}
print(*lists[sys.argv[1]], sep="\n")
