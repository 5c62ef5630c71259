"""The settings that say when maintenance may be done."""

from gridmaint.settings.values import Count, Section


class Calendar(Section):
    jobs_at_once: Count = 1
    working_days_only: bool = False
