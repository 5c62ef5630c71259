"""The inputs of the reference studies, with changes."""

from gridmaint.inputs.read import read_inputs
from gridmaint.settings.config import parse_study
from tests.reference_year import year_study
from tests.studies import merged, six_bus


def inputs_of(**changes):
    return read_inputs(parse_study(six_bus(**changes)))


def year_inputs(**changes):
    return read_inputs(parse_study(merged(year_study("real_rates"), changes)))
