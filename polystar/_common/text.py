"""Files as people save them: the one place where bytes become text, and text becomes numbers."""

import codecs
import math
import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from ..errors import InputError
from .checks import brief
from .limits import Limit

Line = tuple[int, list[str]]  # a line's number, and its words or cells
Reader = Callable[[str], Any]  # `to_float` or `to_fraction`

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# What editors and word processors put in place of spaces and minus signs, or leave behind.
_TIDY = {
    **dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f\u3000\f\v"), " "),
    **dict.fromkeys(map(ord, "\u2212\u2013"), "-"),
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"), None),
    **{0xFEE0 + code: code for code in range(0x21, 0x7F)},  # full-width forms
}
_DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_NUMBER = re.compile(rf"([+-]?(?>{_DECIMAL}))(?:[eEdD]([+-]?[0-9]+)| ?/ ?([+-]?[0-9]+))?")


def read_bytes(path: Path) -> bytes:
    try:
        Limit.FILE_BYTES.check(path.stat().st_size, "the file", "Use a smaller one")
        with open(path, "rb") as stream:
            data = stream.read() if path.is_file() else stream.read(Limit.FILE_BYTES.current)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    if not data.strip():
        raise InputError("the file is empty")
    return data


def decode(data: bytes) -> str:
    """Text with plain line ends. Only numbers and keywords matter, so any code page will do."""
    encoding = next((name for mark, name in _BYTE_ORDER_MARKS if data.startswith(mark)), None)
    if encoding is None and data[:200].count(0) * 3 > len(data[:200]):
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        if encoding:
            raise InputError(
                f"the file is cut off, or is not the {encoding} that it seems"
            ) from None
        text = data.decode("cp1252", errors="replace")
    if "\0" in (text := text.rstrip("\0")):
        raise InputError("the file is binary, where text was expected")
    if not text.isascii() or re.search("[\f\v\x1a]", text):
        text = text.translate(_TIDY)
    return re.sub("\r+\n|\r", "\n", text) if "\r" in text else text


def is_number(token: str) -> bool:
    return _NUMBER.fullmatch(token) is not None


def _parts(token: str) -> tuple[str, str | None]:
    """A decimal that Python can read, and its denominator if there is one."""
    if not (match := _NUMBER.fullmatch(token)):
        raise InputError(f"{brief(token)} is not a number")
    mantissa, exponent, denominator = match.groups()
    if exponent or len(token) > 1000:
        size = max(abs(int((exponent or "0")[:100])), len(token))
        Limit.EXPONENT.check(size, f"the number {brief(token)}", "Check it")
    if denominator and not denominator.strip("+-0"):
        raise InputError(f"{brief(token)} divides by zero")
    return f"{mantissa}e{exponent}" if exponent else mantissa, denominator


def to_fraction(token: str) -> Fraction:
    """The exact value of a number such as 10/3, -1., .1 or 5.9e-02."""
    decimal, denominator = _parts(token)
    return Fraction(Decimal(decimal)) / Fraction(Decimal(denominator or 1))


def to_float(token: str) -> float:
    decimal, denominator = _parts(token)
    try:
        value = float(to_fraction(token) if denominator else decimal)
    except OverflowError:
        value = math.inf
    if math.isinf(value):
        raise InputError(f"{brief(token)} is beyond the range of floats")
    return value


def to_count(token: str, what: str) -> int:
    """A number of rows that a header promises."""
    if not re.fullmatch("[0-9]{1,100}", token):
        raise InputError(f"{what} is {brief(token)}; it must be a whole number")
    Limit.ROWS.check(int(token), f"{what}, as the header gives it,", "Check the header")
    return int(token)


def numbers_on_line(tokens: list[str], line: int, read: Reader = to_float) -> list[Any]:
    """Numbers that are already parted, so that a comma in one can only be a decimal comma."""
    try:
        return [read(token.replace(",", ".")) for token in tokens]
    except InputError as error:
        raise type(error)(f"line {line}: {error}") from None
