import numpy as np
import pytest

from tanktest.core.tables import reading

ROWS = [f"{n / 200},{value!r},{n % 7}" for n, value in enumerate(np.sin(np.arange(3000)).tolist())]
HEADER = "Time [s],heave [mm],flag"


def text(rows=ROWS, header=HEADER, end="\n"):
    return "\n".join([header, *rows]) + end


def with_row(row):
    return text([*ROWS[:1500], row, *ROWS[1500:]])


# Whether each can be read a block at a time.
FILES = {
    "plain": (text().encode(), True),
    "Windows": (text(header="Tank 2, 20 °C\n" + HEADER).replace("\n", "\r\n").encode("cp1252"), True),
    "a mark": (text().encode("utf-8-sig"), True),
    "decimal commas": (text().replace(",", ";").replace(".", ",").encode(), True),
    "empty lines": (text().replace("\n", "\n\n").encode(), True),
    "stamps": (text([f"2024-05-01 10:00:{row}" for row in ROWS]).encode(), True),
    "a footer": (text(end="\nmean,0.1,3\n").encode(), True),
    "cut off": (text(end="\n15.0,0.3").encode(), True),
    "a missing value": (with_row("7.5,,").encode(), True),
    "a word": (with_row("7.5,over,1").encode(), False),
    "a garbled line": (with_row("7.5,1,2,3,4").encode(), False),
    "a second header": (with_row(HEADER).encode(), False),
    "lost bytes": (with_row("7.5,1\0\0\0002,3").encode(), False),
    "UTF-16": (text().encode("utf-16"), False),
}


@pytest.mark.parametrize("name", FILES)
def test_a_record_reads_the_same_in_blocks_as_whole(name, tmp_path, monkeypatch):
    content, is_regular = FILES[name]
    (path := tmp_path / "run.csv").write_bytes(content)
    whole, calls, read_whole = reading.read_table(path, logged=True), [], reading.read_utf8
    monkeypatch.setattr(reading, "_BLOCK_BYTES", 10_000)
    monkeypatch.setattr(reading, "read_utf8", lambda *given: calls.append(1) or read_whole(*given))
    table = reading.read_table(path, logged=True)
    assert is_regular == (not calls)
    for field in ("names", "units", "warnings", "line_numbers"):
        assert getattr(table, field) == getattr(whole, field)
    for column in range(len(whole.names)):
        np.testing.assert_equal(table.numbers_and_words(column), whole.numbers_and_words(column))
        assert table.texts(column) == whole.texts(column)
