# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists of numbers that are assigned in Python, MATLAB or C. Nothing is run."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ..problems import Unreadable
from ..text import Line, fields
from .c_source import as_compiled
from .found import Found, iir, joined_complex, numbers, twos_complement
from .tools import FixedPoint

_WRAPPER = r"(?:(?:np\.|numpy\.)?(?:(?:as)?array|float\d*|complex\d*|single|double|int\d+)\s*\(\s*)"
#: An assignment, a dict's member, C++'s initialiser, a list with no name, or a tuple.
PATTERN = "|".join(
    [
        r"^[^#%/\n]*=",
        r'"\s*:\s*\[',
        r"^[^#%/\n]*(>\s*\w+|\w\[\w*\])\s*\{",
        rf"^\s*{_WRAPPER}*[\[{{]\s*(?!-+\])[-+.\d(\[]",
        r"\A\s*\([^(),]*,[^()]*\)\s*\Z",
    ]
)

_COMMENT_OR_TEXT = re.compile(
    r"/\*.*?\*/|\"{3}.*?\"{3}|^\s*%\{.*?%\}|(?:#|%|//)[^\n]*|(?<=\s)\.\.\.[ \t]*(?=\n)|\\(?=\n)",
    re.DOTALL | re.MULTILINE,
)
_ASSIGNMENT = re.compile(
    r"(?P<type>[^=]*?)(?P<name>[A-Za-z_][\w.]*)\s*(?P<index>(?:\[[^\]=]*\]|\([^)=]*\))*)\s*(?::[^=]*)?(?P<operator>[-+*/]?)=(?!=)(?P<value>.*)",
    re.DOTALL,
)
_REAL = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_LITERAL = re.compile(
    rf"(?:\(?(?P<times>{_REAL})\s*(?:/\s*(?P<over>{_REAL}))?\)?\s*\.?\*\s*)?{_WRAPPER}*(?P<list>[\[{{(].*?[\]}})])"
    rf"(?:\s*,\s*(?:dtype\s*=\s*)?[A-Za-z'\"][\w.'\"]*\s*\))?\s*(?:\.?')?\s*(?:\.?(?P<operator>[*/])\s*(?P<by>{_REAL})(?:\s*(?:\^|\*\*)\s*(?P<power>-?\d\d?))?)?",
    re.DOTALL,
)
_TAP_NAMES = re.compile(r"[bh]|num|(?!n_?taps|num_?taps).*taps|.*coef.*", re.IGNORECASE)
#: C++'s scopes, whose braces hold no list; its initialiser with no =; and a list's own methods.
_SCOPE = re.compile(r'\b(namespace|struct|class)\b[\w:\s]*\{|\bextern\s*"C"\s*\{')
_BARE_INITIALISER = re.compile(r"(>\s*\w+|\w\[\w*\])(?=\s*\{)")
_METHOD = re.compile(r"(\w+)\.(append|extend|insert|reverse|pop|sort|remove|push_back)\s*\(")
_OPENING, _CLOSING = "[{(", "]})"


def _statements(path: Path, code: str) -> Iterator[Line]:
    """Parted by line ends and semicolons that are in no bracket."""
    depth = start = 0
    line = first = 1
    for found in re.finditer(r"[][(){};\n]", code + "\n"):
        depth += (found[0] in _OPENING) - (found[0] in _CLOSING and depth > 0)
        line += found[0] == "\n"
        text = code[start : found.start()] if found[0] in ";\n" and not depth else None
        if text is not None and not text.rstrip().endswith("="):
            if text.strip():
                yield first, text.strip()
            start, first = found.end(), line
    if depth:
        raise Unreadable(path, first, "a bracket is not closed")


@dataclass(frozen=True)
class _Assignment:
    path: Path
    line: int
    name: str
    value: str
    #: What C has before and after the name.
    type: str = ""
    index: str = ""

    def _refusal(self, cause: str) -> Unreadable:
        return Unreadable(self.path, self.line, cause)

    def _word(self, word: str) -> str:
        """As Python would write a number."""
        if re.fullmatch("0x[0-9a-f]+u?l*", word, re.IGNORECASE):
            sized = re.sub(r"(?<!unsigned )\b(short|fractional|q15_t)\b", "int16", self.type)
            if not (bits := re.search(r"int(8|16|32|64)", sized)):
                raise self._refusal(
                    f"the sign of {word:.40} is unknown; declare a type such as int16_t"
                )
            try:
                return str(twos_complement(int(word.lower().rstrip("ul"), 16), int(bits[1])))
            except ValueError as error:
                raise self._refusal(f"{word!r:.40} cannot be read: {error}") from None
        if self.type.strip() and (octal := re.fullmatch(r"([-+]?0[0-7]+)[uUlL]*", word)):
            return str(int(octal[1], 8))
        return re.sub(r"(?<=[\d.])([fF]|[uU]?[lL]*)$", "", word)

    def taps(self, literal: re.Match[str]) -> list[complex]:
        inner = re.sub(_WRAPPER, "(", literal["list"])
        rows = re.split(r";|[\]}]\s*,?\s*[\[{]", inner)
        if sum(len(fields(row.strip("[]{}() \n"), False)) > 1 for row in rows) > 1:
            raise self._refusal(f"{self.name} is a matrix, and no list of taps")
        taps: list[complex] = []
        for offset, text in enumerate(re.sub(r"[][(){}]", " ", inner).split("\n")):
            if text.strip(",; \t"):
                words = map(self._word, fields(joined_complex(text), False))
                taps += numbers(self.path, self.line + offset, list(words))
        if (size := re.fullmatch(r"\[(\d{1,9})\]", self.index)) and int(size[1]) != len(taps):
            raise self._refusal(
                f"{self.name} has {len(taps)} values, and is declared with {size[1]}"
            )
        return [self._scale(literal) * tap for tap in taps]

    def _scale(self, literal: re.Match[str]) -> float:
        times, over, by, power = (
            float(literal[key] or 1) for key in ("times", "over", "by", "power")
        )
        if (
            literal["list"][0] == "["
            and "*" in self.value
            and not re.search(r"array|\.\*|\d\s+[-\d.]|;", self.value)
            and (times * by).is_integer()
            and not literal["over"]
        ):
            raise self._refusal(f"{self.name} could be a list repeated, or its values scaled")
        try:
            scale = times / over * by ** (-power if literal["operator"] == "/" else power)
        except ArithmeticError:
            scale = 0
        if not 1e-100 < abs(scale) < 1e100:
            raise self._refusal(f"{self.name} has a factor that cannot be meant")
        return scale


def _assignments(path: Path, text: str) -> Iterator[_Assignment]:
    code = _COMMENT_OR_TEXT.sub(lambda found: "\n" * found[0].count("\n"), text)
    code = _SCOPE.sub(lambda found: ";" + "\n" * found[0].count("\n"), code)
    code = _BARE_INITIALISER.sub(r"\1 =", code)
    if re.match(r'\s*\{\s*"', code):  # A dict's members, as statements.
        code = re.sub(r'[{,]([\s]*)"(\w+)"\s*:', r";\1\2 =", code).replace("}", ";")
    for line, statement in _statements(path, code):
        if re.match(rf"{_WRAPPER}*[\[{{(]\s*[-+.\d(\[]", statement):
            yield _Assignment(path, line, f"line {line}", statement)
        elif found := _METHOD.match(statement):
            yield _Assignment(path, line, found[1], "~")
        elif found := _ASSIGNMENT.fullmatch(statement):
            # One that changes a list is marked, so that it can be no literal.
            changes = found["operator"] or (found["index"] and not found["type"].strip())
            if not re.search(r"[(\"']", found["type"]):
                yield _Assignment(
                    path,
                    line,
                    found["name"],
                    "~" * bool(changes) + found["value"].strip(),
                    found["type"],
                    found["index"],
                )
        elif re.match(r"[-+.]*\d", statement):
            raise Unreadable(
                path, line, f"{statement!r:.40} is in no list, and other lines are code"
            )


def read(path: Path, lines: list[Line]) -> Found:
    text = "\n".join(line for _, line in lines)
    if re.search(r"Discrete-Time IIR Filter", text):
        raise iir(path)
    found, formats = Found(path), FixedPoint.all_in(text)
    scalars: dict[str, float | str] = {}
    for each in _assignments(path, as_compiled(path, text)):
        literal = _LITERAL.fullmatch(each.value)
        plain = re.sub(r"(?<=\d)_(?=\d)|(?<=[\d.])[fFuUlL]+$", "", each.value.strip("\"'"))
        if re.fullmatch(_REAL, plain) and each.name not in found.lists:
            scalars[each.name.lower()] = numbers(path, each.line, [plain])[0].real
        elif literal and (each.name not in found.lists or each.type):
            try:
                scale = 2.0 ** -formats[0].fraction if formats and "int" in each.type else 1
                found.lists[each.name] = [scale * tap for tap in each.taps(literal)]
            except Unreadable as error:
                found.lists[each.name] = error
        elif each.name in found.lists or _TAP_NAMES.fullmatch(each.name):
            found.lists[each.name] = Unreadable(
                path,
                each.line,
                f"{each.name} is computed or changed here; run the script, and save its values",
            )
        else:
            scalars[each.name.lower()] = each.value
    if not found.lists and (unread := re.search(rf"[\[{{(]\s*({_REAL}[\s,]+){{2}}", text)):
        line = text.count("\n", 0, unread.start()) + 1
        raise Unreadable(path, line, "this list is in no plain assignment, such as taps = [...]")
    found.take_scalars(scalars)
    found.join_parts()
    return found
