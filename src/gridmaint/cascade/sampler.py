"""The sampler of one operating point: a model, and what a rare-event method has learnt of it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from gridmaint.base.arrays import Ints
from gridmaint.base.notices import Notice, from_sentences, note
from gridmaint.cascade.failure import Effects, Failures
from gridmaint.cascade.guide import Guide
from gridmaint.cascade.model import CascadeModel
from gridmaint.cascade.paths import Paths
from gridmaint.cascade.plain import sample_plain
from gridmaint.cascade.simulator import Simulator
from gridmaint.cascade.streams import stream_key
from gridmaint.settings.study import Method


@dataclass(frozen=True)
class Sampler:
    model: CascadeModel
    guide: Guide | None  # what a rare-event method learnt from its pilot
    notices: tuple[Notice, ...] = ()  # what `auto` chose, and why

    @staticmethod
    def migrated(fields: dict[str, Any]) -> dict[str, Any]:
        notices = from_sentences(fields.pop("notes", ()))
        return fields | {"notices": notices}

    def draw(self, key: int, start: int, stop: int) -> Iterator[Paths]:
        """The kernel is loaded or compiled at once, so that timing the batches times only the sampling."""
        simulator = Simulator(self.model)
        draw = partial(sample_plain, simulator)
        if self.guide is not None:
            from gridmaint.cascade.rare import sample_guided

            draw = partial(sample_guided, simulator, self.guide)
        next(draw(0, 0, 1))
        return draw(key, start, stop)

    def maintained(self, effects: Effects) -> "Sampler":
        """The sampler of the grid with these actions carried out."""
        curves = Failures(self.model.grid.branches.number, self.model.curves).maintained(effects).curves
        return replace(self, model=replace(self.model, curves=curves))


def prepare_sampler(
    model: CascadeModel, method: Method, aim_mw: float, seed: int, candidates: Ints | None = None
) -> Sampler:
    """Run the pilot, if the method has one, and compile the kernel before the chunks all need it.

    `candidates` are the numbers of the branches that may be maintained. Only `auto` looks at them.
    """
    guide, notices, key = None, [], stream_key(seed, "pilot")
    if method in ("importance", "splitting"):
        from gridmaint.cascade.rare import train_guide

        guide = train_guide(Simulator(model), method, aim_mw, key)
    elif method == "auto":
        from gridmaint.cascade.rare.auto import choose_method

        guide, reason = choose_method(model, aim_mw, candidates, key)
        kind = "guided" if guide else "plain"
        notices.append(
            note("sampling_method", f"sampling.method auto chose {kind} sampling, because {reason}.")
        )
    sampler = Sampler(model, guide, tuple(notices))
    sampler.draw(key=0, start=0, stop=0)
    return sampler
