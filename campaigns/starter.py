"""Starting a campaign from one of the examples."""

from itertools import count
from pathlib import Path

from ..core.errors import InputError
from ..core.files import PathLike, refuse_existing, writing
from ..core.names import find_name

_EXAMPLES = Path(__file__).with_name("examples")
_DEMO = _EXAMPLES / "moses" / "demo.toml"


def example_names() -> list[str]:
    """The examples that this release holds."""
    return sorted(file.parent.name for file in _EXAMPLES.glob("*/campaign.toml"))


def new_campaign(folder: PathLike, *, example: str = "moses") -> Path:
    """Copy an example campaign into a folder, to start from.

    Parameters
    ----------
    folder : path-like
        It is made if need be. No file in it is replaced.
    example : str, default "moses"
        The example's name. `tanktest new --help` lists them.

    Returns
    -------
    Path
        The new `campaign.toml`.
    """
    folder = Path(folder)
    name = find_name(example.replace("_", "-"), example_names(), what="example", where="--example")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: this is a file, and is left as it is. Name a folder.")
    files = sorted(file for file in (_EXAMPLES / name).iterdir() if file.is_file())
    return _copy({file.name: file for file in files if file != _DEMO}, folder)


def new_demo() -> Path:
    """Copy the quick part of the moses example to a new folder here, and return its campaign file."""
    files = {name: _DEMO.with_name(name) for name in ("model.toml", "setup.toml")}
    return _copy({"campaign.toml": _DEMO, **files}, _unused_folder("tanktest-demo"))


def _copy(files: dict[str, Path], folder: Path) -> Path:
    for name in files:
        refuse_existing(folder / name)
    for name, file in files.items():
        with writing(folder / name) as partial:
            partial.write_bytes(file.read_bytes())
    return folder / "campaign.toml"


def _unused_folder(name: str) -> Path:
    """Make the folder `name`, or else the first of name-2, name-3 and so on that is free."""
    for number in count(1):
        folder = Path(name if number == 1 else f"{name}-{number}")
        try:
            folder.mkdir()
            break
        except FileExistsError:
            continue
        except OSError as error:
            raise InputError(
                f"{folder.absolute()}: cannot be made ({error.strerror}). Change to a writable folder."
            ) from None
    return folder
