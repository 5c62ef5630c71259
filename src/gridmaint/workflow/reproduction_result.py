"""The reproduction's page or one of its tables, asked for by its own name."""

from typing import Any

from gridmaint.base.errors import GridmaintError, plain_errors
from gridmaint.workflow.reproduction import Reproduction
from gridmaint.workflow.result import behind


def reproduction_inputs(reproduction: Reproduction) -> list[Any]:
    if reproduction.obstacle:
        with plain_errors():
            raise GridmaintError(f"The paper's experiments cannot be run: {reproduction.obstacle}")
    return behind(reproduction.stamp)
