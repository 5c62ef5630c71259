"""The values that a case file's statements would leave in its struct.

Assignments, `if` and MATPOWER's column names are followed. Any other statement could change the tables in a
way that we cannot see, so it is refused. An assignment that is not understood only spoils its own target,
which matters if a wanted field depends on it.
"""

import re
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from gridmaint.base.errors import GridmaintError
from gridmaint.grid.readers.matpower.matlab import values
from gridmaint.grid.readers.matpower.matlab.expressions import NAME, Parser
from gridmaint.grid.readers.matpower.matlab.statements import Statement, split_statements
from gridmaint.grid.readers.matpower.matlab.values import Matrix


def _numbered(names: str, first: int = 1) -> dict[str, int]:
    return {name: number for number, name in enumerate(names.split(), first)}


# What MATPOWER's idx_ functions return, in their order.
_COLUMN_NAMES = {
    "idx_bus": _numbered("PQ PV REF NONE")
    | _numbered(
        "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN"
    ),
    "idx_brch": _numbered("F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS")
    | _numbered("PF QF PT QT MU_SF MU_ST", 14)
    | _numbered("ANGMIN ANGMAX", 12)
    | _numbered("MU_ANGMIN MU_ANGMAX", 20),
    "idx_gen": _numbered("GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN")
    | _numbered("MU_PMAX MU_PMIN MU_QMAX MU_QMIN", 22)
    | _numbered("PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF", 11),
}
_KEYWORD = re.compile(
    r"(function|if|elseif|else|for|parfor|while|switch|try|return|end(?:if|function|for|while|switch)?)\b"
)
_ASSIGNMENT = re.compile(rf"({NAME})\s*(?:=(?!=)|(?=[({{].*[)}}]\s*=(?!=)))", re.DOTALL)
_ONLY_PRINTS = re.compile(r"(clc|format|close|disp|fprintf|warning)\b(?!\s*=)")
_REACHES_OUT = re.compile(r"\b(evalc?|evalin|assignin|feval)\s*\(")
_PLAIN_FILE = "Correct it, or write a plain file in MATPOWER with savecase('plain.m', loadcase('yourcase'))."


@dataclass
class _Block:
    opener: Statement
    active: bool
    settled: bool  # no later `elseif` or `else` of this block can apply


def read_fields(text: str, wanted: Collection[str]) -> dict[str, Matrix | None]:
    """The case's fields by name. Only a field that is not wanted can be None, for not understood."""
    script = _Script(wanted)
    for statement in split_statements(text):
        script.step(statement)
    return script.fields()


class _Script:
    def __init__(self, wanted: Collection[str]) -> None:
        self._wanted = wanted
        self._prefix: str | None = None  # "mpc.", or "" in version 1 of the format, which has no struct
        self._variables: dict[str, Matrix] = {}
        self._spoilt: dict[str, GridmaintError] = {}
        self._blocks: list[_Block] = []
        self._returned = False

    def step(self, statement: Statement) -> None:
        if keyword := _KEYWORD.match(statement.text):
            self._control(keyword[1], statement)
        elif self._active():
            self._apply(statement)

    def fields(self) -> dict[str, Matrix | None]:
        for block in self._blocks:
            if not block.opener.text.startswith("function"):
                raise _refusal(block.opener, "this block has no `end`")
        found: dict[str, Matrix | None] = {**self._variables, **dict.fromkeys(self._spoilt)}
        prefix = self._prefix
        if prefix is None:
            prefix = "mpc." if any(name.startswith("mpc.") for name in found) else ""
        for field in self._wanted:
            if error := self._spoilt.get(prefix + field):
                raise error
        return {
            name.removeprefix(prefix).partition(".")[0]: value
            for name, value in found.items()
            if (name.startswith(prefix) if prefix else name in self._wanted)
        }

    def _active(self) -> bool:
        return not self._returned and (not self._blocks or self._blocks[-1].active)

    def _control(self, keyword: str, statement: Statement) -> None:
        stands_alone = keyword in ("else", "return") or keyword.startswith("end")
        if stands_alone and statement.text != keyword:
            raise _refusal(statement, f"`{keyword}` should stand alone")
        if keyword == "function" and self._prefix is None:
            struct = re.match(r"function\s*\[?\s*(\w+)\s*\]?\s*=", statement.text)
            self._prefix = f"{struct[1]}." if struct else ""
        elif keyword == "return":
            self._returned |= self._active()
        elif keyword.startswith("end"):
            del self._blocks[-1:]  # with no block open, it ends the case's own function
        elif keyword in ("elseif", "else"):
            if not self._blocks:
                raise _refusal(statement, "there is no `if` before it")
            block = self._blocks[-1]
            block.active = not block.settled and (keyword == "else" or self._holds(statement, keyword))
            block.settled |= block.active
        elif keyword == "function" or not self._active():
            self._blocks.append(_Block(statement, active=False, settled=True))
        elif keyword == "if":
            holds = self._holds(statement, keyword)
            self._blocks.append(_Block(statement, active=holds, settled=holds))
        else:
            raise _refusal(statement, f"gridmaint runs no code, and does not follow `{keyword}`")

    def _holds(self, statement: Statement, keyword: str) -> bool:
        parser = Parser(statement.text, self._variables, len(keyword))
        try:
            condition = values.numeric(parser.rest())
        except ValueError as error:
            raise _refusal(statement, str(error), parser.position) from None
        return bool(condition.size and np.all(condition))

    def _apply(self, statement: Statement) -> None:
        text = statement.text
        if ("eval" in text or "assignin" in text) and (found := _REACHES_OUT.search(text)):
            raise _refusal(statement, f"gridmaint runs no code, and does not follow `{found[1]}`")
        if text == "define_constants":
            for columns in _COLUMN_NAMES.values():
                self._variables |= {name: values.scalar(float(number)) for name, number in columns.items()}
        elif found := re.fullmatch(r"\[([\w\s,~]*)\]\s*=\s*(idx_bus|idx_brch|idx_gen)(\(\))?", text):
            names = found[1].replace(",", " ").split()
            for name, number in zip(names, _COLUMN_NAMES[found[2]].values(), strict=False):
                self._variables[name] = values.scalar(float(number))
        elif found := _ASSIGNMENT.match(text):
            self._assign(found[1], statement)
        elif not (_ONLY_PRINTS.match(text) or (text in ("clear", "clear all") and not self._variables)):
            raise _refusal(statement, "gridmaint runs no code, and cannot tell what this does to the tables")

    def _assign(self, name: str, statement: Statement) -> None:
        overlaps = any(name.startswith(f"{old}.") or old.startswith(f"{name}.") for old in self._variables)
        if not overlaps and re.fullmatch(rf"{NAME}\s*=\s*struct(\(\))?", statement.text):
            self._variables.pop(name, None)
            return
        if overlaps or f"{name}." == (self._prefix or "mpc."):
            raise _refusal(statement, f"gridmaint runs no code, and cannot tell what this makes of `{name}`")
        parser = Parser(statement.text, self._variables, len(name))
        try:
            self._variables[name] = self._new_value(name, parser)
            self._spoilt.pop(name, None)
        except ValueError as error:
            # The first fault is the one to mend: later ones only follow from it.
            earlier = (fault for other, fault in self._spoilt.items() if f"`{other}`" in str(error))
            self._spoilt[name] = next(earlier, _refusal(statement, str(error), parser.position))
            self._variables.pop(name, None)

    def _new_value(self, name: str, parser: Parser) -> Matrix:
        if parser.accept("="):
            return parser.rest()
        if name not in self._variables:
            raise ValueError(f"`{name}` has no value yet")
        table = self._variables[name]
        parser.expect(r"\(")
        subscripts = parser.subscripts(table)
        parser.expect("=")
        if parser.accept(r"\[\s*\]\Z"):
            return values.delete(table, subscripts)
        return values.put(table, subscripts, parser.rest())


def _refusal(statement: Statement, cause: str, position: int = 0) -> GridmaintError:
    start = statement.text.rfind("\n", 0, position) + 1
    shown = " ".join(statement.text[start : start + 200].partition("\n")[0].split())
    shown = shown if len(shown) <= 60 else shown[:57] + "..."
    return GridmaintError(f"line {statement.line_at(position)} (`{shown}`): {cause}. {_PLAIN_FILE}")
