import re
from types import SimpleNamespace

import pytest
from rich.console import Console

from gridmaint.settings.config import parse_study
from gridmaint.workflow.display import StudyStatus, render
from gridmaint.workflow.progress import long_wait, seconds_left


def after_a_round(error, regret=None, required=None, search_seconds=0):
    """1,000 draws took a second, and left an error of 20% and a regret of 50%."""
    credibility = {"error": error, "regret": regret, "initial_samples": 1000, "max_samples": 10**9}
    required = required or round(1000 * (0.2 / error) ** 2)
    last = SimpleNamespace(
        samples=1000,
        relative_error=0.2,
        reduction_error=None,
        index_error=None,
        regret=0.5,
        required_samples=required,
    )
    seconds = SimpleNamespace(sampling=1.0, matrices=0.0, optimising=search_seconds)
    verdict = SimpleNamespace(round=last, seconds=seconds, asked_samples=1000, next_samples=required)
    return parse_study({"case": "ieee14", "credibility": credibility}), [verdict]


def test_the_time_left_counts_the_hold_out_and_the_cores():
    """A tenth of the error takes 100 times the draws, and a tenth more for safety, twice over."""
    assert seconds_left(*after_a_round(0.02), cores=2) == pytest.approx(2 * (110 - 1) / 2, rel=1e-3)


def test_a_long_wait_names_a_target_that_would_take_about_ten_minutes():
    assert long_wait(*after_a_round(0.02), cores=1) is None
    eased = re.search(
        r"about 15 min away. With credibility.error: ([\d.]+),", long_wait(*after_a_round(0.01), 1)
    )
    assert 400 < seconds_left(*after_a_round(float(eased[1])), cores=1) <= 600


def test_a_long_wait_names_the_setting_that_causes_it():
    assert "With credibility.regret: " in long_wait(*after_a_round(0.5, 0.001, required=10**6), cores=1)
    assert "search_limit" in long_wait(*after_a_round(0.1, search_seconds=900), cores=1)


def test_users_names_stay_text_in_the_display():
    terminal = Console(width=80, color_system=None)
    with terminal.capture() as captured:
        terminal.print(render([StudyStatus("mine", {1: "drawing"}, plan=["[red]North[/x] \x1b[2J"])]))
    assert "[red]North[/x]" in captured.get()
    assert "\x1b" not in captured.get()
