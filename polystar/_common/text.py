"""Files as people save them: the one place where bytes become text, and text becomes numbers."""

import codecs
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from .arrays import Array
from .checks import brief
from .limits import Limit
from .rounding import BeyondFloats

Line = tuple[int, list[str]]  # a line's number, and its words or cells
Reader = Callable[[str], Any]  # `to_float` or `to_fraction`

_BYTE_ORDER_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_ARCHIVES = (b"\x1f\x8b", b"PK\x03\x04", b"BZh91AY", b"\xfd7zXZ", b"\xd0\xcf\x11\xe0")
# What editors and word processors put in place of spaces and minus signs, or leave behind.
_TIDY = {
    **dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f\u3000\f\v"), " "),
    **dict.fromkeys(map(ord, "\x85\u2028\u2029"), "\n"),
    **dict.fromkeys(map(ord, "\u2212\u2013"), "-"),
    **dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"), None),
    **{0xFEE0 + code: code for code in range(0x21, 0x7F)},  # full-width forms
}
_DECIMAL = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)"
_NUMBER = re.compile(rf"([+-]?(?>{_DECIMAL}))(?:[eEdD]([+-]?[0-9]+)| ?/ ?([+-]?[0-9]+))?")
DIGITS_ALIKE = str.maketrans("123456789", "0" * 9)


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


def _encoding(data: bytes) -> str | None:
    """The wide encoding that a mark announces, or that the places of the zero bytes betray."""
    for mark, name in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return name
    start = data[:2000].rstrip(b"\0")
    if start.count(0) * 3 <= len(start):
        return None
    size = 4 if start.count(0) * 3 > 2 * len(start) else 2
    little = start[size - 1 :: size].count(0) > start[::size].count(0)
    return f"utf-{8 * size}-{'le' if little else 'be'}"


def decode(data: bytes) -> str:
    """Text with plain line ends. Only numbers and keywords matter, so any code page will do."""
    if data.startswith(_ARCHIVES):
        raise InputError(
            "the file is compressed, or is a workbook; unpack it, or save the sheet as CSV"
        )
    encoding = _encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding:
            begun = data[: error.start].decode(encoding)
            if error.end == len(data) and re.search("[0-9]", begun) and "\0" not in begun:
                raise InputError(f"the file is cut off within a character of {encoding}") from None
            raise InputError(
                f"the file is binary, or its encoding is not the {encoding} that it seems; save it "
                "as UTF-8"
            ) from None
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    if "\0" in (text := text.rstrip("\0")):
        raise InputError("the file is binary, or mixes encodings, where text was expected")
    if not text.isascii() or any(mark in text for mark in "\f\v\x1a"):
        text = text.removeprefix(codecs.BOM_UTF8.decode("cp1252")).translate(_TIDY)
    return re.sub("\r+\n|\r", "\n", text) if "\r" in text else text


def decode_numbers(data: bytes) -> str:
    """The same, for a file that must hold numbers."""
    if not (text := decode(data)).isascii() and not re.search(r"(?<![^\W_])[0-9]|[0-9]\s", text):
        raise InputError("it shows no numbers, so its encoding may be unknown; save it as UTF-8")
    return text


def word_lines(text: str) -> Iterator[Line]:
    """The lines that have words, without the comments that start with #."""
    for number, line in enumerate(text.split("\n"), 1):
        if words := (line.partition("#")[0] if "#" in line else line).split():
            yield number, words


def word_set(text: str) -> frozenset[str]:
    return frozenset(text.split())


def is_whole(token: str) -> bool:
    """Whether it is a number that could count or name rows."""
    return token.isascii() and token.isdigit() and len(token) <= 18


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
        raise BeyondFloats(f"{brief(token)} is beyond the range of floats")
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


def numbers_in(lines: list[Line], read: Reader = to_float) -> Array:
    """All the numbers on these lines, in one row. Plain decimals are read in bulk."""
    if read is to_float:
        tokens = list(chain.from_iterable(words for _, words in lines))
        shapes = " ".join(tokens).translate(DIGITS_ALIKE).lower()
        long = any(mark + "0000" in shapes for mark in ("e", "e+", "e-")) or "0" * 400 in shapes
        if not long and not shapes.encode(errors="replace").translate(None, b"0.e+- "):
            with suppress(ValueError):
                if np.isfinite(values := np.fromiter(map(float, tokens), float)).all():
                    return values
    found = [x for number, words in lines for x in numbers_on_line(words, number, read)]
    return np.array(found, float if read is to_float else object)


def json_fields(items: list[tuple[str, Any]]) -> dict[str, Any]:
    """A reader of the file may see the first of two values, and JSON would take the last."""
    if len(fields := dict(items)) < len(items):
        ((name, _),) = Counter(name for name, _ in items).most_common(1)
        raise InputError(f"the field {brief(name)} occurs twice")
    return fields
