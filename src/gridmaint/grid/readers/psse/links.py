"""DC lines, and the other devices that move real power by control."""

from collections.abc import Iterator

from gridmaint.base.errors import GridmaintError
from gridmaint.base.notices import Notice, note
from gridmaint.base.wording import megawatts
from gridmaint.grid.case import DcLink
from gridmaint.grid.readers.psse.records import RawRecord, take
from gridmaint.grid.readers.psse.sections import RawFile

_HOLDS_VOLTAGE, _HOLDS_POWER = 1, 2
_MOST_VSC_MISMATCH = 0.2  # of the larger set point; more than any losses explain


def dc_links(raw: RawFile, notices: list[Notice]) -> tuple[DcLink, ...]:
    _refuse_what_has_no_model(raw)
    links = (*_two_terminal_links(raw), *_vsc_links(raw, notices))
    if links:
        notices.append(note("dc_links", "DC lines carry their set points; their losses are not worked out."))
    return links


def _two_terminal_links(raw: RawFile) -> Iterator[DcLink]:
    for head, (rectifier, inverter) in raw.dc_lines("two-terminal DC"):
        if mode := head.code(1, "MDC", range(3), 0):
            setting = abs(head.number(3, "SETVL"))
            power_mw = setting if mode == 1 else setting * head.number(4, "VSCHD") / 1000  # amperes times kV
            yield DcLink(rectifier.bus(0), inverter.bus(0), power_mw, power_mw)


def _vsc_links(raw: RawFile, notices: list[Notice]) -> Iterator[DcLink]:
    """A converter that holds the power feeds DCSET into the AC grid."""
    for head, converters in raw.dc_lines("VSC DC"):
        first, second = sorted(converters, key=_type)
        if not head.closed(1) or not _type(first):
            continue
        if _type(second) == _HOLDS_VOLTAGE:
            raise GridmaintError(
                f"line {head.line}: both converters have TYPE 1 and hold the voltage, so nothing sets the "
                "power. Give one TYPE 2, and its power as DCSET."
            )
        fed_mw = second.number(3, "DCSET")
        taken_mw = fed_mw
        if _type(first) == _HOLDS_POWER:
            taken_mw = -first.number(3, "DCSET")
            if abs(taken_mw - fed_mw) > _MOST_VSC_MISMATCH * max(abs(taken_mw), abs(fed_mw)):
                raise GridmaintError(
                    f"line {head.line}: both converters have TYPE 2, and their DCSET of {-taken_mw:g} and "
                    f"{fed_mw:g} MW do not balance. Correct them, or let one hold the voltage (TYPE 1)."
                )
            notices.append(
                note(
                    "dc_links",
                    f"Both converters of the VSC line {head.text(0)!r} hold the power: they feed in "
                    f"{megawatts(-taken_mw)} at bus {first.bus(0)} "
                    f"and {megawatts(fed_mw)} at bus {second.bus(0)}.",
                )
            )
        yield DcLink(first.bus(0), second.bus(0), taken_mw, fed_mw)


def _type(converter: RawRecord) -> int:
    return converter.code(1, "TYPE", range(3))


def _refuse_what_has_no_model(raw: RawFile) -> None:
    """These devices move real power, so leaving them out would change the flows."""
    fix = "Put loads and generators at its ends in its place, or switch it off."
    records = iter(raw.sections["multi-terminal DC"])
    for head in records:
        if head.code(4, "MDC", range(3), 0):
            raise GridmaintError(f"line {head.line}: a multi-terminal DC line is not modelled. {fix}")
        take(records, sum(head.code(index, "count", range(100), 0) for index in (1, 2, 3)), head)
    for device in raw.sections["FACTS"]:
        if device.bus(2, 0) and device.number(3, "MODE", 1):
            raise GridmaintError(f"line {device.line}: a series FACTS device is not modelled. {fix}")
