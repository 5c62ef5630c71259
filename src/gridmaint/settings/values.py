"""The kinds of value that a setting can have."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator


def _number(value: Any) -> Any:
    """YAML reads `1e-3` as text and `yes` as true; the first is a number and the second is not."""
    if isinstance(value, bool):
        raise ValueError("should be a number, not yes or no")
    if not isinstance(value, str):
        return value
    text = value.strip()
    if "," in text:
        raise ValueError("should be a number with a decimal point and no commas, such as 0.25 or 5000")
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else int(text) if text.isdigit() else float(text)
    except ValueError:
        raise ValueError("should be a plain number with no unit, such as 200 or 1e-3") from None


Number = Annotated[float, BeforeValidator(_number), Field(allow_inf_nan=False)]
Whole = Annotated[int, BeforeValidator(_number)]
Probability = Annotated[Number, Field(ge=0, le=1)]
Fraction = Annotated[Number, Field(gt=0, lt=1)]
NonNegative = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Count = Annotated[Whole, Field(ge=1)]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    @model_validator(mode="before")
    @classmethod
    def _empty_means_defaults(cls, value: Any) -> Any:
        return {} if value is None else value


def merged(base: Mapping[str, Any], layer: Mapping[str, Any]) -> dict[str, Any]:
    """`base` with `layer` laid over it, key by key."""
    result = dict(base)
    for key, value in layer.items():
        both_nest = isinstance(value, Mapping) and isinstance(base.get(key), Mapping)
        result[key] = merged(base[key], value) if both_nest else value
    return result


def is_given(section: Section, name: str) -> bool:
    """Whether the user gave the setting with this dotted name."""
    first, _, rest = name.partition(".")
    if first not in section.model_fields_set or (value := getattr(section, first)) is None:
        return False
    return is_given(value, rest) if rest else True


def changed_settings(section: Section) -> Iterator[str]:
    """The dotted names of the settings that differ from their defaults."""
    for name, field in type(section).model_fields.items():
        if isinstance(value := getattr(section, name), Section):
            yield from (f"{name}.{inner}" for inner in changed_settings(value))
        elif value != field.get_default(call_default_factory=True):
            yield name
