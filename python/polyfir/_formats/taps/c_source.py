# SPDX-License-Identifier: GPL-3.0-or-later
"""C as its compiler would see it, in the plain assignments that script.py reads.

Every line keeps its number.
"""

import ast
import operator
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from ..problems import Unreadable

_COMMENT = re.compile(r"/\*.*?\*/|//[^\n]*", re.DOTALL)
_DIRECTIVE = re.compile(r"\s*#\s*(ifn?def|if|elif|else|endif|define|undef)\b\s*(.*?)\s*")
_DECLARATION = re.compile(r"\w[\s*)]+\w+\s*\[\w*\][^=;\n]*=\s*\{")
_BRACKETS = r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"
_ATTRIBUTE = re.compile(rf"\b(?:__attribute__|__declspec|_?[Aa]lignas|__aligned)\s*{_BRACKETS}")
#: The brace that opens a function's body, or a statement's, and so no list.
_BLOCK = re.compile(r"((?<!\])\)(?:\s*const)?|\belse|\bdo)(\s*)\{")
_NUMBER = r"\(?[-+]?\.?\d[\w.+-]*\)?"
#: What a branch must hold to matter: a value of a list, or the definition of a number.
_MATTERS = re.compile(rf"(^|[{{,=])\s*{_NUMBER}\s*([,}}]|$)|define\s+\w+\s+{_NUMBER}")
_OPERATORS: dict[type, Callable[..., object]] = {
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}


def _value(node: ast.expr) -> object:
    """Of whole numbers, comparisons and logic. Anything else is a KeyError."""
    if isinstance(node, ast.Constant) and isinstance(node.value, int):
        return node.value
    if isinstance(node, ast.BoolOp):
        return (all if isinstance(node.op, ast.And) else any)(map(_value, node.values))
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not):
        return not _value(node.operand)
    if isinstance(node, ast.Compare) and len(node.ops) == 1:
        return _OPERATORS[type(node.ops[0])](_value(node.left), _value(node.comparators[0]))
    raise KeyError(node)


def _holds(kind: str, condition: str, macros: dict[str, str | None]) -> bool | None:
    """None if only the compiler's command line, or another file, could tell."""
    if kind.endswith("def"):
        condition = f"{'!' * (kind == 'ifndef')}defined {condition}"
    try:
        known = re.sub(
            r"defined\s*(?:\(\s*(\w+)\s*\)|(\w+))",
            lambda found: str(int(macros[found[1] or found[2]] is not None)),
            condition,
        )
        known = re.sub(r"\b[A-Za-z_]\w*", lambda found: macros[found[0]] or "0", known)
        # Python's `not` binds less tightly than C's, so it is allowed only where that is the same.
        known = re.sub(r"!\s*(\d+|\([^()]*\))", r"(not \1)", known)
        known = known.replace("&&", " and ").replace("||", " or ")
        return bool(_value(ast.parse(known.strip(), mode="eval").body))
    except (KeyError, SyntaxError, RecursionError, MemoryError):
        return None


@dataclass
class _Conditional:
    line: int
    text: str
    is_live: bool | None  #: Its present branch; None if that cannot be told.
    was_live: bool | None  #: Any before.


def _with_numbers(line: str, macros: dict[str, str | None]) -> str:
    """In place of the macros that are no more than that."""

    def replaced(word: re.Match[str]) -> str:
        value = macros.get(word[0]) or ""
        return value.strip("()") if re.fullmatch(_NUMBER, value) else word[0]

    return re.sub(r"\b[A-Za-z_]\w*", replaced, line)


def _live_lines(path: Path, lines: list[str]) -> list[str]:
    macros: dict[str, str | None] = {"__cplusplus": None}  # None: known to be undefined.
    nested: list[_Conditional] = []
    kept = []
    for number, line in enumerate(lines, 1):
        kind, rest = found.groups() if (found := _DIRECTIVE.fullmatch(line)) else ("", "")
        is_dead = any(each.is_live is False for each in nested)
        doubtful = [each for each in nested if each.is_live is None]
        if kind.startswith("if"):
            following = next(filter(str.strip, lines[number:]), "")
            guards = kind == "ifndef" and re.match(
                rf"\s*#\s*define\s+{re.escape(rest)}\b", following
            )
            holds = _holds(kind, rest, {rest: None, **macros} if guards else macros)
            nested.append(_Conditional(number, line.strip(), holds, False))
        elif kind in ("elif", "else", "endif"):
            if not nested:
                raise Unreadable(path, number, f"this #{kind} has no #if")
            last = nested.pop()
            if kind != "endif":
                was = (last.was_live, last.is_live)
                before = True if True in was else None if None in was else False
                own = kind == "else" or _holds("if", rest, macros)
                live = False if before or own is False else None if before is None else own
                nested.append(_Conditional(last.line, last.text, live, before))
        elif not is_dead and doubtful and _MATTERS.search(line):
            cause = f"the file does not say whether `{doubtful[0].text:.60}` holds; keep one branch"
            raise Unreadable(path, doubtful[0].line, cause)
        elif not is_dead and not doubtful and (parts := re.fullmatch(r"(\w+)\s*(.*)", rest)):
            macros[parts[1]] = parts[2] if kind == "define" else None
        kept.append("" if kind or is_dead else _with_numbers(line, macros))
    if nested:
        raise Unreadable(path, nested[-1].line, f"`{nested[-1].text:.60}` has no #endif")
    return kept


def as_compiled(path: Path, text: str) -> str:
    """Text that is no C stays as it is."""
    if not _DECLARATION.search(text) and not re.search(r"^\s*#endif\b", text, re.MULTILINE):
        return text
    code = _COMMENT.sub(lambda found: "\n" * found[0].count("\n"), text)
    code = "\n".join(_live_lines(path, code.split("\n")))
    code = _ATTRIBUTE.sub(lambda found: "\n" * found[0].count("\n"), code)
    return _BLOCK.sub(r"\1;\2", code)
