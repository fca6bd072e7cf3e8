import numpy as np

from tanktest.analysis.quality import channel
from tanktest.analysis.quality.channel import check_channel, checking_once


def test_only_the_same_samples_on_the_same_clock_share_a_check(monkeypatch):
    time, checks, check = np.arange(4000) / 50, [], channel._check
    monkeypatch.setattr(channel, "_check", lambda *given: checks.append(1) or check(*given))
    values = np.sin(3 * time)
    with checking_once():
        assert not check_channel("z", "m", time, values).notices
        values[2000] += 5
        first = check_channel("z", "m", time, values)
        first.notices.clear()
        first.values[:] = 0
        again = check_channel("z", "m", time, values.copy())
        assert len(checks) == 2
        assert [notice.start for notice in again.notices] == [40]
        np.testing.assert_allclose(again.values, np.sin(3 * time), atol=1e-4)
        assert [notice.start for notice in check_channel("z", "m", 2 * time, values).notices] == [80]
        assert not check_channel("z", "m", time, values, keep_peaks=True).repaired
