"""A user's config file -> validated settings, or one message that says what to change."""

import difflib
import re
import reprlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from types import UnionType
from typing import Any, ClassVar, TypeVar, get_args, get_origin

import yaml
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from gridmaint.base.errors import GridmaintError
from gridmaint.files.code_page import decode_names
from gridmaint.files.text import read_bytes
from gridmaint.settings.assets import AssetColumn, GroupColumn, UnitColumn
from gridmaint.settings.study import CONFIG_FORMAT, Config, Study

MAX_CONFIG_MB = 1

Model = TypeVar("Model", bound=BaseModel)
SettingPath = Sequence[str | int]

_TAG = "tag:yaml.org,2002:"
_EXAMPLE = "`studies: {mine: {case: ieee57}}`"


def read_config_file(path: Path | str) -> dict[str, Any]:
    """The settings in a YAML or JSON file, not yet validated."""
    text = _plain_spaces(decode_names(path, read_bytes(path, MAX_CONFIG_MB), comment="#.*"))
    try:
        raw = yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        raise GridmaintError(f"{path}, {_syntax_fault(error, text)}") from None
    except (yaml.YAMLError, ValueError, RecursionError):
        raise GridmaintError(f"{path}: is not YAML or JSON. Save the config as plain text.") from None
    if raw is None:
        raise GridmaintError(f"{path}: holds no settings. The least that it needs is {_EXAMPLE}.")
    return raw


def parse_config(raw: Mapping[str, Any], source: str = "config") -> Config:
    """Validate a whole config. `source` names it in messages."""
    # A newer file may hold settings that we would wrongly call misspelt, so this comes first.
    version = str(raw.get("format_version", CONFIG_FORMAT)).strip()
    if re.fullmatch(r"\d+(\.\d+)?", version) and float(version) > CONFIG_FORMAT:
        raise GridmaintError(
            f"{source}: format_version is {version}, and this gridmaint reads configs up to format "
            f"{CONFIG_FORMAT}. Upgrade gridmaint to use it."
        )
    return _validate(Config, raw, source)


def parse_study(raw: Mapping[str, Any]) -> Study:
    """Validate the settings of one study."""
    return _validate(Study, raw, "study")


# Reading YAML


class _Loader(yaml.SafeLoader):
    """YAML without the guesses of version 1.1, where 010 is 8, 1:30 is 90 and `no` is false.

    A value becomes a number only if nothing of its spelling is lost. The rest stay text, and the
    setting decides: `2024.10` is a number as a budget and a name as a folder.
    """

    yaml_implicit_resolvers: ClassVar[dict[Any, Any]] = {}  # type: ignore[misc]

    def construct_document(self, node: yaml.Node) -> Any:
        if not isinstance(node, yaml.MappingNode) and node.tag != _TAG + "null":
            raise _Refusal(node, f"a config is a set of `name: value` settings, such as {_EXAMPLE}")
        return super().construct_document(node)

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        # Checked here, before `<<` merges in keys that may rightly be overridden.
        node = super().compose_mapping_node(anchor)
        first_line: dict[str, int] = {}
        for key, _ in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise _Refusal(key, "a setting's name should be a plain word; check the brackets")
            if key.value in first_line:
                raise _Refusal(key, f"`{key.value}` is already set on line {first_line[key.value]}; keep one")
            first_line[key.value] = key.start_mark.line + 1
            if key.tag != _TAG + "merge":
                key.tag = _TAG + "str"
        return node

    def construct_text(self, node: yaml.ScalarNode) -> str:
        if node.style == '"' and re.search(r"[\x00-\x1f\x85\u2028\u2029]", node.value):
            raise _Refusal(node, _BACKSLASH)
        if not node.style and re.fullmatch("[“„‘].*[”“’]", node.value):
            raise _Refusal(node, f"{node.value} is in a word processor's curly quotes; remove them")
        # JSON writes a character beyond U+FFFF as two escapes.
        return node.value.encode("utf-16", "surrogatepass").decode("utf-16", "replace")

    def construct_decimal(self, node: yaml.ScalarNode) -> float | str:
        if thousands := re.fullmatch(r"([1-9]\d{0,2})\.000", node.value):
            raise _Refusal(
                node, f"{node.value} could mean {thousands[1]} or {thousands[1]}000; write one of them"
            )
        lossless = re.fullmatch(_DECIMAL, node.value) and repr(float(node.value)) == node.value
        return float(node.value) if lossless else node.value


class _Refusal(yaml.MarkedYAMLError):
    """Valid YAML that cannot be what the user meant."""

    def __init__(self, node: yaml.Node, problem: str) -> None:
        super().__init__(problem=problem, problem_mark=node.start_mark)


_DECIMAL = r"-?[0-9]+\.[0-9]+"
_BACKSLASH = "a backslash inside double quotes starts an escape; write a path with / or double each backslash"
_SYNTAX_FIXES = {
    "'\\t'": "is indented with a tab, which YAML forbids; indent with spaces",
    "escape": _BACKSLASH,
    "another document": "starts a second document; remove the `---`",
    "mapping values are not allowed": (
        "has a colon where none can stand; check the indentation here, and that this line and "
        "the one above are each `name: value`, with a space after the colon"
    ),
    "could not find expected ':'": "should be `name: value`, with a space after the colon",
    "quoted scalar": "opens a quote that is never closed; close it",
    "while parsing a block": "does not line up with the settings above it; check its indentation and quotes",
}

for _kind, _pattern in {
    "null": "~|null|Null|NULL|",
    "bool": "true|True|TRUE|false|False|FALSE",
    "int": "0|-?[1-9][0-9]{0,30}",
    "float": _DECIMAL,
    "merge": "<<",
}.items():
    _Loader.add_implicit_resolver(_TAG + _kind, re.compile(f"(?:{_pattern})$"), None)
_Loader.add_constructor(_TAG + "str", _Loader.construct_text)
_Loader.add_constructor(_TAG + "float", _Loader.construct_decimal)


def _plain_spaces(text: str) -> str:
    """Blank the tabs, no-break spaces and JSON comments that mean nothing, but that YAML would trip on."""
    text = text.replace("\xa0", " ")
    as_json = re.sub(r"(?m)^ *//.*", "", text.replace("\t", " "))
    if as_json.lstrip().startswith("{"):
        return as_json
    text = re.sub(r"(?m)^[ \t]+(?=#|\r?$)", "", text)
    return re.sub(r"(?<=\S)[ \t]+", lambda gap: gap[0].replace("\t", " "), text)


def _syntax_fault(error: yaml.MarkedYAMLError, text: str) -> str:
    said = f"{error.context or ''} {error.problem or ''}".strip()
    # The parser notices some faults only further down than they stand.
    began_earlier = "simple key" in said or "quoted scalar" in said
    mark = error.context_mark if began_earlier else error.problem_mark
    line = mark.line + 1 if mark else text.count("\n") + 1
    if isinstance(error, _Refusal):
        return f"line {line}: {said}."
    for symptom, fix in _SYNTAX_FIXES.items():
        if symptom in said:
            return f"line {line}: {fix}."
    if "while parsing a flow" in said and error.context_mark:
        return (
            f"line {line}: a comma or a closing bracket is missing or out of place, "
            f"here or from line {error.context_mark.line + 1} on ({error.problem})."
        )
    return f"line {line}: is not valid YAML or JSON ({error.problem}). Put text with symbols in quotes."


# Explaining what validation found

_COLUMNS = {"asset_columns": AssetColumn, "group_columns": GroupColumn, "unit_columns": UnitColumn}
_SHOULD_BE = {
    "greater_than": "should be above {gt:g}",
    "greater_than_equal": "should be at least {ge:g}",
    "less_than": "should be below {lt:g}",
    "less_than_equal": "should be at most {le:g}",
    "finite_number": "should be a finite number",
    "float_type": "should be a number",
    "int_type": "should be a whole number",
    "int_from_float": "should be a whole number",
    "int_parsing_size": "should be a smaller number",
    "bool_parsing": "should be true or false",
    "bool_type": "should be true or false",
    "string_type": "should be one piece of text",
    "string_too_short": "should not be empty",
    "tuple_type": "should be a list, such as [first, second]",
    "dict_type": "should hold `name: value` entries, indented below it and with no dashes",
}


def _validate(model: type[Model], raw: Mapping[str, Any], source: str) -> Model:
    try:
        return model.model_validate(dict(raw))
    except ValidationError as error:
        # An unknown key comes first: it is often why another setting is missing.
        first, *others = sorted(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        message = f"{source}: {_explain(model, first)}"
        if places := [_dotted(fault["loc"]) for fault in others if fault["type"] != "missing"]:
            message += f" Then check {', '.join(places[:5])}{' and more' if len(places) > 5 else ''}."
        raise GridmaintError(message) from None


def _explain(root: type[BaseModel], fault: ErrorDetails) -> str:
    place, kind, value = fault["loc"], fault["type"], fault["input"]
    setting, context = _dotted(place), fault.get("ctx", {})
    if kind in ("extra_forbidden", "invalid_key"):
        return f"{setting} is not a setting. {_fix_for_unknown_key(root, place, value)}"
    if kind == "missing":
        return f"{setting} is missing. The least that a config needs is {_EXAMPLE}."
    if kind == "literal_error" and place[-1] == "[key]":
        return (
            f"{setting} is not one of our column names, which go on the left: `cost: Your Header`. "
            + _choose(str(value), get_args(_COLUMNS[str(place[-3])]))
        )
    if kind == "value_error" and (value is None or isinstance(value, Mapping)) and _section(root, place):
        return f"{setting}: {context['error']}." if setting else f"{context['error']}."

    found = f"{setting} is {_shown(value)}"
    if kind == "literal_error":
        return f"{found}, which is not allowed. {_choose(str(value), _quoted(context['expected']))}"
    if kind == "model_type" and _section(root, place) is Study and place[-1] in Study.model_fields:
        return f"{found}, but each study needs a name, with its settings below that: {_EXAMPLE}."
    if kind == "model_type" and (section := _section(root, place)):
        return f"{found}, but should hold `name: value` settings, out of {', '.join(section.model_fields)}."
    if kind == "value_error":
        return f"{found}, but {context['error']}."
    should = _SHOULD_BE[kind].format(**context) if kind in _SHOULD_BE else fault["msg"].removeprefix("Input ")
    if (
        context.get("le", context.get("lt")) == 1
        and re.fullmatch(r"[1-9]\d?(\.\d+)?", str(value))
        and value != 1
    ):
        should += f" (for {value}%, write {float(value) / 100:g})"
    return f"{found}, but {should}{'; give it a value or remove the line' if value is None else ''}."


def _fix_for_unknown_key(root: type[BaseModel], place: SettingPath, value: Any) -> str:
    key, parent = str(place[-1]), place[:-1]
    if value is None and key[:1].isdigit():
        return "A comma inside { } ends a value: write numbers as 0.25 or 5000, and lists as [41, 58]."
    if value is None and re.search("[:=]", key):
        return "Write `name: value`, with a colon and a space."
    siblings = list((_section(root, parent) or root).model_fields)
    in_a_study = root is Config and len(parent) > 1
    everywhere = [
        (*parent[:2], *other[2:]) if in_a_study and len(other) > 2 else other
        for other in _settings(root)
        if "scenarios" in parent or "scenarios" not in other[:-1]
    ]
    if "." in key and key.split(".")[0] in siblings:
        return "Write each part of the name on a line of its own, indented below the one before."
    elsewhere = [other for other in everywhere if other[-1] == key]
    if not elsewhere and (close := _closest(key, siblings)):
        return f"Did you mean {close}?"
    if root is Config and not parent and isinstance(value, Mapping) and {"case", "cascades"} & set(value):
        return "If it is a study, indent it below `studies:`."
    close = _closest(key, (str(other[-1]) for other in everywhere), cutoff=0.8)
    if elsewhere := elsewhere or [other for other in everywhere if other[-1] == close]:
        homes = [_dotted(other) if len(other) > 1 else f"{other[0]}, at the top level" for other in elsewhere]
        return f"It belongs at another level: did you mean {' or '.join(homes)}?"
    return f"The settings here are {', '.join(siblings)}."


def _settings(model: type[BaseModel], above: SettingPath = ()) -> Iterator[SettingPath]:
    """The place of every setting, with NAME for a study's name."""
    for name in model.model_fields:
        yield (*above, name)
        for step in ((name,), (name, "NAME")):
            if section := _section(model, step):
                yield from _settings(section, (*above, *step))


def _section(root: type[BaseModel], place: SettingPath) -> type[BaseModel] | None:
    """The group of settings that stands at `place`, if one does."""
    kind: Any = root
    for step in place:
        if get_origin(kind) is dict:
            kind = get_args(kind)[1]
        elif step in getattr(kind, "model_fields", ()):
            kind = kind.model_fields[step].annotation
            kind = get_args(kind)[0] if get_origin(kind) is UnionType else kind  # a section that is optional
        else:
            return None
    return kind if hasattr(kind, "model_fields") else None


def _closest(word: str, options: Iterable[str], cutoff: float = 0.6) -> str | None:
    return next(iter(difflib.get_close_matches(word.lower(), list(options), 1, cutoff)), None)


def _choose(word: str, options: Sequence[str]) -> str:
    close = _closest(word, options)
    return f"{f'Did you mean {close}? ' if close else ''}Choose from {', '.join(options)}."


def _quoted(text: str) -> list[str]:
    return re.findall(r"'([^']*)'", text)


def _dotted(place: SettingPath) -> str:
    return ".".join(str(step) for step in place if step != "[key]")


def _shown(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return "empty" if value is None or value == "" else reprlib.repr(value)
