"""What a release made public works in every later one.

`released/surface.txt` has a line for each function, command, TOML table and JSON object. `!` marks what is
required, and a function's parameters after `*` go by keyword only. The code may offer more, but never less.

Before a release, `python tests/test_public_surface.py` appends a line for each subject that is new or has
grown. No line ever changes, so a subject may stand several times. Each line is checked by itself.
"""

import json
import math
import shlex
import shutil
import tempfile
from contextlib import chdir
from itertools import takewhile
from pathlib import Path

import pytest
from click.testing import CliRunner
from support import surface
from support.examples import copy_of_examples
from support.extras import require_extra

from tanktest.cli.main import main

RELEASED = Path(__file__).with_name("released")
PINNED = RELEASED / "surface.txt"
NAMED_BY_USERS = {
    "impacts",
    "tensions",
    "channels",
    "units",
    "sea",
    "failures",
    "warnings_by_source",
    "serial_ports",
    "tension",
    "horizontal_tension",
    "vertical_tension",
    "anchor_horizontal",
    "anchor_uplift",
    "length_on_bed",
}
GAUGES = "--gauge WP_2=-2.05 --gauge WP_3=-1.8 --gauge WP_4=-1.5 --depth 1"
SEA_GAUGES = "--gauge wave=0 --gauge wave_ahead=-4.572 --depth deep"
TOW = "--speed 1 --heading 180 --gauge wave=-2 --depth deep"
INVOCATIONS = {
    "new": "new spar",
    "devices": "devices replay.toml --server CHASSIS",
    "calibrate(steps)": "calibrate steps.csv --channel wave --loads -5,0,5,0,-5 --load-unit cm -o wave.toml",
    "calibrate(balance)": "calibrate --balance cases.csv -o balance.toml",
    "calibrate(apply)": "calibrate steps.csv --apply wave.toml -o again.nc",
    "record": "record replay.toml -o new.nc --duration 1",
    "monitor": "monitor interrupted.nc",
    "recover": "recover interrupted.nc",
    "rehearse": "rehearse campaign.toml",
    "info": "info flume.csv",
    "import": "import flume.csv missing.csv -o imported",
    "export": "export flume.csv -o flume.mat",
    "align": "align flume.csv camera.csv --match z=Heave -o aligned.nc",
    "stats": "stats runs/storm.nc",
    "init": "init runs -o proposed.toml",
    "spectrum": "spectrum runs/storm.nc --channel wave",
    "decay": "decay runs/decay.nc --channel heave --mass 270 --stiffness 215",
    "decay(peaks)": "decay --peaks 9 1.35 --cycles 4 --period 7.5",
    "rao(regular)": f"rao flume.csv {GAUGES}",
    "rao(irregular)": f"rao runs/storm.nc --channel heave {SEA_GAUGES}",
    "reflection(regular)": f"reflection flume.csv {GAUGES}",
    "reflection(irregular)": f"reflection runs/storm.nc {SEA_GAUGES}",
    "trial": "trial body --buoy waverider --model model.toml --heading 180 --workers 1",
    "scale(quantity)": "scale '7.5 s' --scale 13 --to full",
    "scale(file)": "scale runs/decay.nc --scale 13 --to full",
    "predict": "predict model.toml --period 10 --statics",
    "predict(sea)": "predict model.toml --period 10 --sea storm",
    "sweep": "sweep model.toml --parameter body.cog.z --values -44,-45 --natural-period pitch",
    "report": "report stopwatch.toml --workers 1",
    "devices(setup)": "devices pulses.toml --duration 0.2",
    "init(again)": "init towing/runs -o towing/proposed.toml",
    "stats(loads)": "stats slam.csv --impact slam=50 --tension line",
    "rao(speed)": f"rao towing/runs/towed.csv {TOW} --calm towing/runs/calm.csv",
    "predict(lines)": "predict models/chains.toml --period 10 --statics",
    "predict(drift)": "predict drifting.toml --period 10 --drift --hs 2 --tp 9",
    "predict(speed)": "predict models/ship.toml --period 10 --speed 4 --drift --hs 2 --tp 9",
    "predict(speeds)": "predict models/ship.toml --period 10 --speed 2,4 --heading 180 --drift",
    "predict(polar)": "predict models/ship.toml --speed 4,5 --heading 180 --polar --drift --hs 2 --tp 9",
    "report(verdicts)": "report flipped.toml -o flipped --workers 1",
}
INPUTS = {
    "replay.toml": '[source]\nkind = "replay"\nfile = "flume.csv"\nreal_time = false\n',
    "stopwatch.toml": 'runs = [{ id = "A", channel = "heave", peaks = [9, 6], cycles = 6, period = 8 }]\n',
    "cases.csv": "Fx [N],Fz [N],a [V],b [V]\n0,0,0,0\n10,0,1,0.1\n0,10,0,2\n10,10,1,2.1\n20,0,2,0.2\n",
    "slam.csv": "time [s],slam [N],line [N]\n"
    + "".join(f"{n / 50},{math.sin(n / 8) + 100 * (n == 200)},{9 + math.sin(n / 8)}\n" for n in range(500)),
    "pulses.toml": """
        rate = 100
        source = { kind = "nidaqmx", server = "CHASSIS", pulses.tick = { output = "Mod7/ctr3", rate = 25 } }
        channels.wave.input = "Mod1/ai0"
    """,
    "drifting.toml": """
        body = { mass = 1.231e6, cog = [0, 0, -2], gyradii = [3, 9, 9] }
        section = { length = 30, beam = 10, draft = 4, panels = 8 }
        springs = [{ sway = 1e4 }]
    """,
    "flipped.toml": """
        measurements = [{ name = "test", table = "towing/raos.csv", speed = 0, gains.heave = -1 }]
        predictions = [{ name = "theory", table = "towing/raos.csv", speed = 0 }]
    """,
}


def printed_keys(parent):
    require_extra("grpc")
    from support.ni_server import serving

    with chdir(copy_of_examples(parent)), serving() as chassis:
        shutil.copy(RELEASED / "format-1" / "interrupted.nc.journal", ".")
        shutil.copytree(RELEASED / "release-1.1" / "campaign", "towing")
        shutil.copytree(RELEASED / "release-1.1" / "models", "models")
        Path("towing/runs/notes.txt").write_text("No record.", encoding="utf-8")
        for name, text in INPUTS.items():
            Path(name).write_text(text.replace("CHASSIS", chassis.address), encoding="utf-8")
        for label, line in INVOCATIONS.items():
            arguments = shlex.split(line.replace("CHASSIS", chassis.address))
            done = CliRunner().invoke(main, [*arguments, "--json"], catch_exceptions=False)
            assert done.exit_code == (2 if label == "import" else 0), f"{line}: {done.output}"
            # Only `predict` is sure to warn.
            closed = {"warnings_by_source"} | (set() if label == "predict" else {"warnings"})
            printed = json.loads(done.stdout)
            yield from surface.json_keys(printed, label, named_by_users=NAMED_BY_USERS, closed=closed)


def offered(parent):
    found = {}
    for part in (surface.python_names(), surface.command_flags(), surface.toml_keys(), printed_keys(parent)):
        for subject, words in part:
            found[subject] = list(dict.fromkeys([*found.get(subject, ()), *words]))
    return found


def pinned(path=PINNED):
    """The subject and the words of each line."""
    lines = (line.partition(":") for line in path.read_text("utf-8").splitlines())
    return [(subject, words.split()) for subject, _, words in lines]


def names(words):
    """The names without their marks, and `key=a|b` as `key=a` and `key=b`."""
    parts = (word.rstrip("!").rpartition("=") for word in words if word != "*")
    return [key + sign + choice for key, sign, choices in parts for choice in choices.split("|")]


def breaks(before, now):
    """Each way in which something written against `before` would fail."""
    for subject, old in before:
        if (new := now.get(subject)) is None:
            yield f"{subject} is gone"
            continue
        yield from (f"{subject} lost {name}" for name in names(old) if name not in names(new))
        yield from (
            f"{subject} now requires {word[:-1]}" for word in new if word[-1] == "!" and word not in old
        )
        was, stays = (names(takewhile(lambda word: word != "*", words)) for words in (old, new))
        if subject.startswith("call") and stays[: len(was)] != was:
            yield f"{subject} changed its positional parameters"


def pin(now, path=PINNED):
    """Append a line for each subject that no line states as it is now."""
    before = pinned(path)
    if broken := list(breaks(before, now)):
        raise SystemExit("\n".join(broken))
    # If a line can take the place of today's with no break, it promises all that today's would.
    stated = {
        subject for subject, old in before if not any(breaks([(subject, now[subject])], {subject: old}))
    }
    with path.open("a", encoding="utf-8", newline="\n") as file:
        for subject in sorted(now.keys() - stated):
            print(f"{subject}:", *now[subject], file=file)


@pytest.mark.xdist_group("examples")
def test_all_that_was_released_is_still_offered(tmp_path):
    before = pinned()
    assert {subject.split()[0] for subject, _ in before} == {
        "call",
        "class",
        "fields",
        "command",
        "toml",
        "json",
    }
    now = offered(tmp_path)
    assert list(breaks(before, now)) == []
    assert [(subject, word) for subject in now for word in now[subject] if word.startswith("_")] == []


def test_the_json_of_every_command_is_pinned():
    with_json = {subject.split()[1] for subject, words in surface.command_flags() if "--json" in words}
    assert {line.split()[0] for line in INVOCATIONS.values()} == with_json


@pytest.mark.parametrize(
    ("now", "is_break"),
    [
        ("a! b * c c=x|y|z d", False),
        ("a b c c=y|x", False),
        ("a! b * c c=x", True),
        ("a! b * c=x|y", True),
        ("a! b! * c c=x|y", True),
        ("a! b * c c=x|y d!", True),
        ("b a! * c c=x|y", True),
        ("a! * b c c=x|y", True),
    ],
)
def test_a_break_is_told_from_an_addition(now, is_break):
    assert any(breaks([("call f", ["a!", "b", "*", "c", "c=x|y"])], {"call f": now.split()})) == is_break


def test_pinning_only_appends_and_every_line_binds(tmp_path):
    path, first = tmp_path / "surface.txt", b"json b: x y\ncall f: a! * b\n"
    path.write_bytes(first)
    now = {"json b": ["y", "x"], "call f": ["a", "b"], "json a": []}
    for _ in range(2):
        pin(now, path)
        assert path.read_bytes() == first + b"call f: a b\njson a:\n"
    with pytest.raises(SystemExit, match="call f now requires a"):
        pin(now | {"call f": ["a!", "b"], "json c": []}, path)
    assert len(pinned(path)) == 4
    assert list(breaks([("json b", ["x"]), ("json b", ["y"])], {"json b": ["y"]})) == ["json b lost x"]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        pin(offered(Path(folder)))
