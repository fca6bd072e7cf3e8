"""Decoding text files, however they were saved."""

import codecs
import re

from .errors import InputError
from .files import PathLike, existing_file
from .notices import Notice, WarningCode

LARGEST_TEXT_FILE = 4 * 2**30  # bytes; a text file is read into memory whole

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = [
    "cp1250",
    "cp1251",
    "cp1252",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1256",
    "gbk",
    "cp932",
    "cp949",
    "big5",
]
_SAMPLE_BYTES = 20_000
_WESTERN = re.compile("[\x00-\x7f\xa0À-ÿŒœŠšŽž°ºª²³µ±·§©®½¼€£«»\u2013\u2014\u2018-\u201e\u2022\u2026]*")
# Polish and its neighbours have letters where Windows-1252 has signs, which never stand within a word.
_SIGN_IN_WORD = re.compile(r"[^\W\d_¹²³¼½][¹³¼£±][a-zà-ÿ]|(?<!\w)[£³¹][a-zà-ÿ]{2}")
_NAME_THE_ENCODING = "If names look wrong, give --encoding or save the file as UTF-8."
_UTF16_ZEROS = 0.25  # of the bytes; plain letters in UTF-16 make half of them zero
_UTF8_MAJORITY = 3  # characters beyond ASCII for each stray byte; a code page is seldom valid UTF-8 by chance


def encoding_of(content: bytes) -> str:
    """The encoding that a file marks or, failing that, the one that its bytes show."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    head = content[:2000]
    if head[1::2].count(0) > _UTF16_ZEROS * len(head) > head[::2].count(0):
        return "utf-16-le"
    if head[::2].count(0) > _UTF16_ZEROS * len(head) > head[1::2].count(0):
        return "utf-16-be"
    if content.isascii():
        return "utf-8"
    try:
        codecs.getincrementaldecoder("utf-8")().decode(content)
    except UnicodeDecodeError:
        return _code_page(content)
    return "utf-8"


def _code_page(content: bytes) -> str:
    sample = b"\n".join(dict.fromkeys(line for line in content.splitlines() if not line.isascii()))
    sample = sample[:_SAMPLE_BYTES].rpartition(b"\n")[0] if len(sample) > _SAMPLE_BYTES else sample
    decoded = sample.decode("utf-8", errors="replace")
    strays = decoded.count("\N{REPLACEMENT CHARACTER}")
    if sum(not character.isascii() for character in decoded) > _UTF8_MAJORITY * strays:
        return "utf-8"
    # Statistics mistake a lone degree sign for almost any script. Western text has its accents singly.
    western = sample.decode("cp1252", errors="replace")
    if not re.search(rb"[\x80-\xff]{4}", sample) and _SIGN_IN_WORD.search(western):
        return "cp1250"
    if _WESTERN.fullmatch(western) and not re.search(rb"[\x80-\xff]{3}", sample):
        return "cp1252"
    import charset_normalizer

    best = charset_normalizer.from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "latin-1"


def _as_western(error: UnicodeError) -> tuple[str, int]:
    """Read a stray byte in UTF-8 as the Windows editor that put it there meant it."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", errors="replace"), error.end


codecs.register_error("tanktest-western", _as_western)


def decode(content: bytes, encoding: str | None = None) -> str:
    """The text of these bytes, with plain line ends."""
    encoding = encoding or encoding_of(content)
    try:
        text = content.decode(encoding, "tanktest-western" if encoding.startswith("utf-8") else "replace")
    except (LookupError, UnicodeError):
        raise InputError(
            f"'{encoding}' is not a known encoding. Give --encoding a name such as utf-8, cp1251 or gbk."
        ) from None
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\N{ZERO WIDTH NO-BREAK SPACE}")


def read_utf8(
    path: PathLike, encoding: str | None = None, *, remedy: str = _NAME_THE_ENCODING
) -> tuple[bytes, list[Notice]]:
    """The file as UTF-8 with plain line ends, and a warning if its encoding had to be guessed."""
    path = existing_file(path)
    if path.stat().st_size > LARGEST_TEXT_FILE:
        raise InputError(f"{path}: is over the limit of {LARGEST_TEXT_FILE >> 30} GiB for text. Split it.")
    return as_utf8(path.read_bytes(), path.name, encoding, remedy)


def as_utf8(
    content: bytes, name: str, encoding: str | None, remedy: str = _NAME_THE_ENCODING
) -> tuple[bytes, list[Notice]]:
    """`read_utf8`, for bytes from the file of this name."""
    found = encoding or encoding_of(content)
    if found != "utf-8" or b"\r" in content or not content.isascii():
        content = decode(content, found).encode("utf-8", errors="replace")
    if encoding or found.startswith("utf") or found == "cp1252":
        return content, []
    message = (
        f"{name} does not state its encoding, and was read as {found}. The numbers do not depend on it. "
        f"{remedy}"
    )
    return content, [Notice(WarningCode.ENCODING_GUESSED, message)]


def read_text(path: PathLike, *, encoding: str | None = None) -> str:
    """The file's text, with plain line ends."""
    return read_utf8(path, encoding)[0].decode()
