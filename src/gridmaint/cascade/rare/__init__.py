"""Samplers for rare blackouts: importance sampling and splitting, steered by a pilot run."""

from gridmaint.cascade.guide import Guide
from gridmaint.cascade.rare.pilot import train_guide
from gridmaint.cascade.rare.sampler import sample_guided

__all__ = ["Guide", "sample_guided", "train_guide"]
