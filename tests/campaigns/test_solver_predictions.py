"""A solver's own motions, or its coefficients, as a campaign's prediction. All files are simulated."""

import math

import numpy as np
import pytest
import xlsxwriter
from support import solver_files as spar

from tanktest.campaigns import write_report
from tanktest.campaigns.config.campaign import load_campaign
from tanktest.campaigns.config.conditions import Conditions
from tanktest.campaigns.engine.cache import Cache
from tanktest.campaigns.pipeline.inputs import new_study
from tanktest.campaigns.predictor import Predictor
from tanktest.core import InputError, warnings_of

pytestmark = pytest.mark.usefixtures("few_pictures")


def campaign(folder, keys):
    (folder / "campaign.toml").write_text(f"[[predictions]]\n{keys}\n")
    return load_campaign(folder / "campaign.toml")


def response(folder, keys):
    tables = campaign(folder, keys).tables
    rao = Predictor(tables.predictions[0], Conditions.of(tables)).rao(0.0)
    assert not warnings_of(rao)
    return rao["response"].sel(frequency=0.6 / math.tau, method="nearest").values


def test_a_motions_file_with_its_length_scale_and_lags(tmp_path):
    rows = (spar.wave_rows(math.tau / w, spar.motions(w).conj() * 20.0**spar.ROTATIONS) for w in spar.OMEGA)
    (tmp_path / "spar.4").write_text("".join(rows))
    keys = "table = 'spar.4'\nlength = '20 m'\nphase = 'lag'"
    assert response(tmp_path, keys) == pytest.approx(spar.motions(0.6), rel=1e-5)
    assert not write_report(tmp_path / "campaign.toml", tmp_path / "report").failures


@pytest.mark.parametrize("phase", ["", "phase = 'lag'"])
def test_aqwas_listing_lags_whether_or_not_that_is_stated(tmp_path, phase):
    spar.write_aqwa(tmp_path, (0,))
    expected = spar.shift(spar.ZG) @ spar.motions(0.6)
    assert response(tmp_path, f"table = 'spar.LIS'\n{phase}") == pytest.approx(expected, rel=2e-3)


def test_a_workbook_with_its_sheet(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "raos.xlsx") as book:
        for name, amplitude in (("ballast", 0.4), ("laden", 0.7)):
            sheet = book.add_worksheet(name)
            for number, row in enumerate((("period [s]", "heave [m/m]"), (8, amplitude), (12, amplitude))):
                sheet.write_row(number, 0, row)
    assert response(tmp_path, "table = 'raos.xlsx'\nsheet = 'laden'") == pytest.approx([0.7])
    with pytest.raises(InputError, match="sheet is for a table"):
        campaign(tmp_path, "model = 'model.toml'\nsheet = 'laden'")


@pytest.mark.parametrize(
    ("file", "changed"),
    [
        ("spar.1", "SPAR.OUT"),
        ("spar.1", "config.wam"),
        ("spar.LIS", "spar.AH1"),
        ("Nemoh.cal", "Mesh/KH.DAT"),
    ],
)
def test_the_cache_follows_every_file_of_the_run(tmp_path, file, changed):
    spar.write_wamit(tmp_path)
    spar.write_aqwa(tmp_path, (0,))
    spar.write_nemoh(tmp_path, 1)
    np.savetxt(tmp_path / "Mesh/KH.DAT", spar.restoring())
    spar.model(tmp_path, file=file)

    def key():
        return Cache(tmp_path / "cache").key(
            new_study(campaign(tmp_path, "model = 'model.toml'")).predictions
        )

    before = key()
    assert key() == before
    with (tmp_path / changed).open("a") as text:
        text.write("\n")
    assert key() != before
