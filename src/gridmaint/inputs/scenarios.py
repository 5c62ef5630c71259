"""The catalogues of a study's scenarios, joined into one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from gridmaint.base.wording import listing
from gridmaint.inputs.catalogue import Catalogue, Scenario


def joined(catalogues: Mapping[str, Catalogue], weights: Mapping[str, float]) -> Catalogue:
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
        notes=joined_sentences({name: each.notes for name, each in catalogues.items()}),
        warnings=joined_sentences({name: each.warnings for name, each in catalogues.items()}),
        derived_settings=derived | heaviest.derived_settings,
        input_hashes=hashes,
        scenarios=tuple(Scenario(name, weights[name] / total, each) for name, each in catalogues.items()),
    )


def joined_sentences(by_scenario: Mapping[str, Sequence[str]]) -> tuple[str, ...]:
    """Each sentence once, with the scenarios that it holds for unless those are all."""
    holders: dict[str, list[str]] = {}
    for name, sentences in by_scenario.items():
        for sentence in dict.fromkeys(sentences):
            holders.setdefault(sentence, []).append(name)
    return tuple(
        sentence if len(names) == len(by_scenario) else f"Under {listing(names)}: {sentence}"
        for sentence, names in holders.items()
    )
