"""From a file's bytes to text, however the file was saved."""

import codecs
import re
from itertools import pairwise
from pathlib import Path

from fishsim.errors import FishsimError, suggest

# UTF-32 comes first, since its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1257", "cp932", "gb18030", "cp949", "cp950"]
# The accented letters of each language, under its code page, the commoner pages first.
_ALPHABETS = (
    ("cp1252", "æøåéäöü äöüßé àâçéèêëîïôùûœ áéíóúñü áàâãçéêíóôõú àèéìòù äöåšž àçèéíïòóú"),
    ("cp1250", "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű čćđšž"),
    ("cp1252", "áðéíóúýþæöø"),
    ("cp1250", "ăâîşţ"),
    ("cp1257", "ąčęėįšųūž āčēģīķļņšūž"),
)
_SIGNS = re.compile(
    r"(?<!\w)[°µ]|(?<=[a-zA-Z])\u2019|[°º²³±–—€§×½‰“”„«»·\xa0](?![^\W\d])|(?<=[a-z]{3})[–\xa0]"
)
_SIGNATURES = {
    b"PK\x03\x04": "a zip archive or an Office file",
    b"\xd0\xcf\x11\xe0": "an Office file",
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "compressed (gzip, or R's .rds or .RData)",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"{\\rtf": "a rich text document",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_SAMPLE = 65536


def read_text(path: Path, *, limit: int) -> str:
    """Read a text file of at most `limit` bytes. Every line ends in a plain newline."""
    return decode(read_bytes(path, limit=limit), path)


def read_bytes(path: Path, *, limit: int) -> bytes:
    try:
        if path.is_dir():
            raise FishsimError("This is a folder, not a file.", "Name a file in it.", file=path)
        with path.open("rb") as file:
            content = file.read(limit + 1) if path.stat().st_size <= limit else None
    except (FileNotFoundError, NotADirectoryError):
        raise FishsimError("There is no such file.", _near_file(path), file=path) from None
    except OSError as error:
        cause = f"Cannot read the file: {error.strerror or error}."
        mend = "Check its permissions, and close any program that holds it open."
        raise FishsimError(cause, mend, file=path) from error
    if content is None or len(content) > limit:
        size = f"{limit / 1e6:.3g} MB" if limit >= 100_000 else f"{limit} bytes"
        raise FishsimError(f"The file is larger than {size}.", "Check that it is the right one.", file=path)
    return content


def decode(content: bytes, path: Path) -> str:
    kind = next((kind for start, kind in _SIGNATURES.items() if content.startswith(start)), None)
    text = "" if kind else _characters(content).lstrip("\ufeff").rstrip("\x1a\x00")
    if kind or "\x00" in text or len(_CONTROL.findall(text, 0, 4096)) > 8:
        cause = f"This is not a text file: it is {kind or 'binary'}."
        raise FishsimError(cause, "Save it as plain text.", file=path)
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _near_file(path: Path) -> str:
    try:
        hint = suggest(path.name, [other.name for other in path.parent.iterdir() if other.is_file()])
    except OSError:
        hint = ""
    return hint if hint.startswith("Did you mean") else "Check the path."


def _characters(content: bytes) -> str:
    if wide := _wide_encoding(content):
        return content.decode(wide, errors="replace")
    content = content.removeprefix(codecs.BOM_UTF8)
    try:
        return content.decode("utf-8")
    except UnicodeDecodeError:
        return content.decode(_code_page(content), errors="replace")


def _wide_encoding(content: bytes) -> str | None:
    """Tell UTF-16 and UTF-32 by their mark, or else by where the zero bytes of plain characters fall."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    columns = [content[start:4096:4] for start in range(4)]
    zeros = "".join("0" if 2 * column.count(0) > len(column) else "x" for column in columns)
    return {"x000": "utf-32-le", "000x": "utf-32-be", "x0x0": "utf-16-le", "0x0x": "utf-16-be"}.get(zeros)


def _code_page(content: bytes) -> str:
    """Guess the code page. A few accents are too little to go on, so Western European wins a near tie."""
    lines = dict.fromkeys(line for line in content.splitlines() if not line.isascii())
    sample = b"\n".join(list(lines)[:500])[:_SAMPLE]
    if latin := _latin_page(sample):
        return latin
    from charset_normalizer import from_bytes

    matches = from_bytes(sample, cp_isolation=_CODE_PAGES, threshold=1.0)
    best = matches.best()
    if best is None:
        return "cp1252"
    other_script = re.search(rb"[\x80-\xff]{4}", sample)
    western = [match for match in matches if "cp1252" in match.could_be_from_charset]
    if western and not other_script and western[0].chaos <= best.chaos + 0.2:
        return "cp1252"
    return best.encoding


def _latin_page(sample: bytes) -> str | None:
    """Return the page in which the text is Latin words with some accents, if possible of one language."""
    fitting = []
    for page, alphabets in _ALPHABETS:
        text = _SIGNS.sub(" ", sample.decode(page, errors="replace"))
        words = {word for word in re.findall(r"[^\x00-@\[-`{-\x7f]+", text) if not word.isascii()}
        # Other scripts come out as signs, as capitals within words, or with no plain letter at all.
        latin = [word for word in words if re.search("[a-zA-Z]", word) and _is_word(word)]
        others = [word for word in words if word not in latin and not (word.isalpha() and len(word) <= 2)]
        if (
            others
            or (words and not latin)
            or sum(len(word) == 2 for word in words - {*latin}) > len(latin) / 2
        ):
            continue
        accents = {letter for word in words for letter in word.lower() if not letter.isascii()}
        czech = re.search(r"[ìù]\w", text)  # Within a word, these are ě and ů.
        if not czech and any(accents <= set(alphabet) for alphabet in alphabets.split()):
            return page
        fitting.append(page)
    return next(iter(fitting), None)


def _is_word(word: str) -> bool:
    accented_capital = any(a.islower() and b.isupper() and not a.isascii() for a, b in pairwise(word))
    return word.isalpha() and not accented_capital and not re.search(r"[^a-zA-Z]{5}", word)
