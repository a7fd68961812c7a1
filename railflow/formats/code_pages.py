"""Telling which legacy encoding a text is in, by whether it gives words that people write.

Nearly any bytes are valid in several encodings. Only Chinese and Western text is guessed, and only
where no other reading is as good. For the rest, the likeliest readings are offered to the user.
"""

import re
import unicodedata
from typing import NamedTuple

SAMPLE = 1 << 16  # bytes
CHINESE = "gb18030"
WESTERN = "windows-1252"
# For alphabets other than the Latin: the vowels, and the letters that make up most of any text.
_RUSSIAN = ("аеёиоуыэюяіїє", "оеаинтсрвлкмдпу")
_ALPHABETS = {
    "windows-1251": _RUSSIAN,
    "koi8-r": _RUSSIAN,
    "cp866": _RUSSIAN,
    "windows-1253": ("αεηιουωάέήίόύώ", "αοιετσνηυρπκμλςάέί"),
}
# For East Asian encodings: the codes of the characters in everyday use.
_EVERYDAY = {
    CHINESE: (0xB0A1, 0xD7F9),
    "big5": (0xA440, 0xC67E),
    "cp932": (0x829F, 0x9872),
    "euc-jp": (0xA4A1, 0xCFD3),
    "cp949": (0xB0A1, 0xC8FE),
}
_FOREIGN_WORD = re.compile(r"[^\x00-\x7f]+")


class Candidate(NamedTuple):
    encoding: str
    example: str  # the text's first word that is not ASCII, read in that encoding


def guess(data: bytes) -> str:
    """The encoding of Chinese or Western text; "" for anything else, or in doubt."""
    sample = _sample(data)
    if _is_mostly_utf8(sample):
        return ""  # with something else pasted in, which either guess would garble
    runs = re.findall(rb"[\x80-\xff]+", sample)
    high_bytes = sum(map(len, runs))
    # The everyday characters of GB2312, standing apart from Latin words.
    words = re.findall(rb"(?<![a-z\x80-\xff])(?:[\xa1-\xf7][\xa1-\xfe])+", sample)
    everyday = sum(lead <= 0xD7 for word in words for lead in word[::2])
    if 2 * everyday > 0.6 * high_bytes and decoded(data, CHINESE) is not None:
        has_rival = any(_well_formed_share(sample, name) > 0.9 for name in _ALPHABETS)
        return CHINESE if _is_chinese(sample) and not has_rival else ""
    accents = sum(len(run) for run in runs if len(run) <= 2)
    return WESTERN if accents >= 0.8 * high_bytes else ""


def candidates(data: bytes, most: int = 4) -> list[Candidate]:
    """The encodings in which the text is valid and looks like words, the likeliest first."""
    sample = _sample(data)
    if _is_mostly_utf8(sample):
        return []
    merits = {name: _alphabet_merit(sample, name) for name in _ALPHABETS}
    merits |= {name: _character_merit(sample, name) for name in _EVERYDAY}
    likely = [name for name in merits if merits[name] > 0.4 and decoded(data, name) is not None]
    likely.sort(key=lambda name: -merits[name])
    return [Candidate(name, example(sample.decode(name, "ignore"))) for name in likely[:most]]


def example(text: str) -> str:
    """The first word that is not ASCII, by which a user can tell whether it was read rightly."""
    word = re.search(r"\w*[^\x00-\x7f]+\w*", text)
    return word[0][:20] if word else ""


def decoded(data: bytes, encoding: str) -> str | None:
    try:
        return data.decode(encoding)
    except UnicodeError:
        return None


def _sample(data: bytes) -> bytes:
    """The part that starts just before the first byte that is not ASCII."""
    first = re.search(rb"[\x80-\xff]", data)
    start = max(0, first.start() - 1) if first else 0
    return data[start : start + SAMPLE]


def _is_mostly_utf8(sample: bytes) -> bool:
    text = sample.decode("utf-8", "replace")
    return sum(not letter.isascii() for letter in text) >= 3 * text.count("\ufffd") + 2


def _well_formed_share(sample: bytes, encoding: str) -> float:
    """The share of the letters that stand in words with a vowel and a usual pattern of capitals."""
    vowels = set(_ALPHABETS[encoding][0])
    words = _FOREIGN_WORD.findall(sample.decode(encoding, "replace"))
    words = [word for word in words if len(word) > 2]  # shorter ones may be abbreviations
    well_formed = [
        word
        for word in words
        if word.isalpha()
        and (word.isupper() or word.islower() or word.istitle())
        and vowels.intersection(word.lower())
    ]
    return sum(map(len, well_formed)) / max(1, sum(map(len, words)))


def _alphabet_merit(sample: bytes, encoding: str) -> float:
    """Near 1 for well-formed words of frequent letters."""
    letters = "".join(_FOREIGN_WORD.findall(sample.decode(encoding, "replace"))).lower()
    frequent = sum(letter in _ALPHABETS[encoding][1] for letter in letters) / max(1, len(letters))
    return _well_formed_share(sample, encoding) * (0.5 + 0.6 * frequent)


def _character_merit(sample: bytes, encoding: str) -> float:
    """1 for everyday characters alone. Place names have rare ones too, which count half."""
    lowest, highest = _EVERYDAY[encoding]
    characters = "".join(_FOREIGN_WORD.findall(sample.decode(encoding, "ignore")))
    merit = 0.0
    for character in characters:
        code = int.from_bytes(character.encode(encoding, "ignore"))
        if lowest <= code <= highest:
            merit += 1
        elif character.isalpha() and code > 0xFF:
            merit += 0.5
    if encoding == "cp949" and _reads_as_korean(sample):  # whose codes are also everyday Chinese
        merit *= 1.1
    return merit / max(1, len(characters))


def _is_chinese(sample: bytes) -> bool:
    """Korean, Japanese and Big5 are valid GB18030 too, but as characters that nobody uses."""
    letters = [each for each in sample.decode(CHINESE, "ignore") if not each.isascii()]
    codes = [each.encode("gb2312", "ignore") for each in letters]
    usual = sum(code[:1] in b"\xa1\xa3" or code[0] >= 0xB0 for code in codes if code)
    return usual >= 0.8 * len(letters) and not _reads_as_korean(sample)


def _reads_as_korean(sample: bytes) -> bool:
    text = sample.decode("cp949", "replace")[:-1]
    letters = [each for each in text if each.isalpha() and not each.isascii()]
    if not letters or not all("가" <= each <= "힣" for each in letters):
        return False
    return sum(map(_is_common_syllable, letters)) >= 0.75 * len(letters)


def _is_common_syllable(syllable: str) -> bool:
    first, vowel, *last = list(unicodedata.normalize("NFD", syllable))
    return first not in "ᄁᄄᄈᄊᄍ" and vowel not in "ᅤᅫᅰ" and "".join(last) in "ᆨᆫᆯᆷᆸᆼ"
