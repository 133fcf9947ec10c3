"""What a cell means, whichever program wrote it: nothing, an error, or a name."""

import re
import unicodedata
from decimal import Decimal

from hamlet.base.messages import quoted

# What R, pandas, MATLAB, databases, spreadsheets in several languages and people write for it.
_NOTHING = frozenset(
    {
        *("", "na", "n/a", "n.a.", "<na>", "na_character_", "na_real_", "nan", "-nan", "nat"),
        *("none", "null", "(null)", "<null>", "[null]", "\\n", "nil", "undefined", "<undefined>"),
        *("missing", "<missing>", "(blank)", "(empty)", "#n/a", "#na", "#nv", "#n/d", "#n/b"),
        *("-", "--", "---", "–", "—", ".", "[]", "<nil>", "(missing)"),
    }
)
# Where a name or a code is asked for, these stand in for one too. The first are REDCap's.
_NO_NAME = frozenset(
    {
        *("ni", "unk", "nask", "asku", "nav", "navu", "msk", "inv"),
        *("unknown", "not known", "not available", "not applicable", "not recorded", "tbd"),
        *("anonymous", "anonymized", "anonymised", "?", "??", "???", "n.d.", "n/d"),
        *("-1", "-9", "-99", "-999", "-9999"),
    }
)
_ERROR = re.compile(r"#(?:[^\W\d][\w/ ]*[!?]|#{2,})|Err:\d{3}")
# What spreadsheets and word processors put in place of a typed hyphen or apostrophe.
_PLAIN_MARKS = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-") | dict.fromkeys("\u2018\u2019", "'")
)
# The Cyrillic and Greek letters that look like Latin ones, in lower case.
_LATIN_TWINS = str.maketrans(
    "\u0430\u0432\u0435\u043a\u043c\u043d\u043e\u0440\u0441\u0442\u0443\u0445\u0456\u0455"
    "\u03b1\u03b2\u03b5\u03b6\u03b7\u03b9\u03ba\u03bc\u03bd\u03bf\u03c1\u03c4\u03c5\u03c7",
    "abekmhopctyxisabezhikmnoptyx",
)
_FLOAT_OF_WHOLE = re.compile(r"(-?\d+)[.,]0+", re.ASCII)
# What a sum of floating-point numbers leaves: 2.9999999999999996 for 3.
_NOISY_FLOAT = re.compile(r"\d{1,9}\.\d*(0{6}|9{6})\d{1,6}", re.ASCII)
_SCIENTIFIC = re.compile(r"-?\d(?:[.,](\d+))?([eE])\+(\d\d)", re.ASCII)
_NUMPY_NUMBER = re.compile(r"(?:np\.|numpy\.)(?:float|u?int)\d*\((.+)\)|tensor\(([^,]+)(?:,.*)?\)")


def is_nothing(text: str) -> bool:
    """Whether a cell is empty or holds a word for that, such as NA. "Nan" and "Nat" are people."""
    return text.casefold() in _NOTHING and text not in ("Nan", "Nat", "Na", "Nil")


def is_no_name(text: str) -> bool:
    return is_nothing(text) or text.casefold() in _NO_NAME


def check_no_error(text: str) -> None:
    """Raises ValueError, worded to follow a column's name, for a cell such as #REF!."""
    if text[:1] in "#E" and _ERROR.fullmatch(text):
        raise ValueError(
            f"is the spreadsheet's error {quoted(text)}. Mend the cell, and save the file again."
        )


def visible(text: str) -> str:
    """The text without what the eye cannot see: odd spaces, marks of no width, forms of accents."""
    if not text.isascii() or not text.isprintable():
        kept = (c for c in text if c.isspace() or unicodedata.category(c) not in ("Cf", "Cc"))
        text = unicodedata.normalize("NFKC", "".join(kept)).translate(_PLAIN_MARKS)
    return " ".join(text.split())


def bare_number(text: str) -> str:
    """Turns np.float64(0.5), as Python prints it, into 0.5."""
    match = _NUMPY_NUMBER.fullmatch(text) if text.endswith(")") else None
    return (match[1] or match[2]) if match else text


def identifier(text: str) -> str:
    """A name or a code as it was meant: pandas writes 7 as 7.0, and R writes 100000 as 1e+05.

    Raises ValueError, worded to follow a column's name, where the code cannot be known.
    """
    check_no_error(text)
    text = bare_number(visible(text))
    if _NOISY_FLOAT.fullmatch(text):
        text = f"{float(text):.12g}"
    if match := _FLOAT_OF_WHOLE.fullmatch(text):
        return match[1]
    if match := _SCIENTIFIC.fullmatch(text):
        # R and NumPy drop only zeros. A spreadsheet, which writes a capital E, rounds.
        if match[2] == "E" and len(match[1] or "") < int(match[3]):
            raise ValueError(
                f"{quoted(text)} is a long number whose last digits a spreadsheet has dropped."
                " Format the column as text, fill it in again, and save the file."
            )
        if (number := Decimal(text.replace(",", "."))) == int(number):
            return str(int(number))
    return text


def name_key(text: str) -> str:
    """The same for two names that a reader would take for one, in any letter case."""
    key = visible(text).casefold()
    if key.isascii():
        return key
    # A word that is truly Cyrillic or Greek has some letter that Latin lacks.
    latin = key.translate(_LATIN_TWINS)
    return latin if latin.isascii() else key
