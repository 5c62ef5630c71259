"""The catalogues of a study's scenarios, joined into one."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from gridmaint.base.notices import Notice
from gridmaint.base.wording import listing
from gridmaint.inputs.catalogue import GridCatalogue


def joined(catalogues: Mapping[str, GridCatalogue], weights: Mapping[str, float]) -> GridCatalogue:
    total = sum(weights.values())
    hashes: dict[str, str] = {}
    derived: dict[str, str | float] = {}
    heaviest = catalogues[max(weights, key=weights.__getitem__)]
    for name, each in catalogues.items():
        for key, value in each.input_hashes.items():
            hashes[key if heaviest.input_hashes.get(key) == value else f"scenarios.{name}.{key}"] = value
        derived |= each.derived_settings
    return replace(
        heaviest,
        notices=joined_notices({name: each.notices for name, each in catalogues.items()}),
        derived_settings=derived | heaviest.derived_settings,
        input_hashes=hashes,
        scenarios=tuple(
            replace(each.scenarios[0], name=name, weight=weights[name] / total)
            for name, each in catalogues.items()
        ),
    )


def joined_notices(by_scenario: Mapping[str, Iterable[Notice]]) -> tuple[Notice, ...]:
    """Each notice once, with the scenarios that it holds for unless those are all."""
    holders: dict[Notice, list[str]] = {}
    for name, notices in by_scenario.items():
        for notice in dict.fromkeys(notices):
            holders.setdefault(notice, []).append(name)
    return tuple(
        notice if len(names) == len(by_scenario) else notice.under(f"Under {listing(names)}")
        for notice, names in holders.items()
    )
