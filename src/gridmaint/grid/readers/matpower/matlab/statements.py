"""From the text of a `.m` file to its statements, with comments removed and line numbers kept."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from gridmaint.base.errors import GridmaintError

# Stands for the line break after `...`: a blank to the grammar, but still a line to count.
CONTINUED = "\v"
# A quote that follows a value is a transpose, and starts no string.
STRING = r"""(?<![\w)\]}.'])'(?:[^'\n\v]|'')*'|"(?:[^"\n\v]|"")*["]"""

_PASTED = str.maketrans({"\N{MINUS SIGN}": "-", "\N{ZERO WIDTH SPACE}": None, "\v": " ", "\f": " "})
_STRING_OR_COMMENT = re.compile(rf"{STRING}|(?P<comment>[%#]|\.\.\.)")
_STRING_OR_BRACKET = re.compile(rf"""(?=['"()\[\]{{}}])(?:{STRING}|[()\[\]{{}}])""")
_STRING_BRACKET_OR_END = re.compile(rf"{STRING}|[()\[\]{{}};,\n]")
_CLOSERS = {"(": ")", "[": "]", "{": "}"}


@dataclass(frozen=True)
class Statement:
    text: str
    line: int

    def line_at(self, position: int) -> int:
        return self.line + _breaks(self.text[:position])


def split_statements(text: str) -> Iterator[Statement]:
    """Statements end at a comma, a semicolon or a line end that is outside all brackets."""
    code = "".join(_code_lines(text.translate(_PASTED))) + "\n"
    start = position = 0
    line = 1
    opened: list[re.Match[str]] = []

    def line_of(mark: re.Match[str]) -> int:
        return line + _breaks(code[start : mark.start()])

    while found := (_STRING_OR_BRACKET if opened else _STRING_BRACKET_OR_END).search(code, position):
        mark, position = found.group(), found.end()
        if mark in _CLOSERS:
            opened.append(found)
        elif mark in _CLOSERS.values():
            if not opened or _CLOSERS[opened.pop().group()] != mark:
                raise GridmaintError(f"line {line_of(found)}: `{mark}` closes nothing. Pair up the brackets.")
        elif mark in ";,\n":
            piece = code[start : found.start()]
            if body := piece.lstrip():
                yield Statement(body.rstrip(), line + _breaks(piece[: -len(body)]))
            line += _breaks(piece + mark)
            start = position
    if opened:
        bracket = opened[0].group()
        raise GridmaintError(
            f"line {line_of(opened[0])}: `{bracket}` is never closed. "
            f"Add the missing `{_CLOSERS[bracket]}`, or copy the file again if it was cut short."
        )


def _code_lines(text: str) -> Iterator[str]:
    open_blocks: list[int] = []
    for number, line in enumerate(text.split("\n"), start=1):
        if line.strip() in ("%{", "#{"):
            open_blocks.append(number)
        if open_blocks:
            if line.strip() in ("%}", "#}"):
                open_blocks.pop()
            yield "\n"
        else:
            yield _without_comment(line)
    if open_blocks:
        raise GridmaintError(f"line {open_blocks[0]}: this block comment never ends. Close it with `%}}`.")


def _without_comment(line: str) -> str:
    if "%" in line or "#" in line or "..." in line:
        for found in _STRING_OR_COMMENT.finditer(line):
            if found["comment"]:
                return line[: found.start()] + (CONTINUED if found["comment"] == "..." else "\n")
    return line + "\n"


def _breaks(code: str) -> int:
    return code.count("\n") + code.count(CONTINUED)
