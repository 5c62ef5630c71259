import re

from gridmaint.analysis.rounds import Verdict
from gridmaint.base.source import PACKAGE
from gridmaint.steps.order import RULES, Order, run_step
from scripts import show_rule_files
from tests.reference_year import year_study
from tests.studies import merged
from tests.workflow.project import ROOT


def test_every_rule_has_a_module_and_a_test_file_of_its_name():
    text = "".join(path.read_text() for path in (ROOT / "workflow" / "rules").iterdir())
    blocks = re.split(r"^(?:rule|checkpoint) ", text, flags=re.MULTILINE)[1:]
    rules = {block.partition(":")[0]: "steps" if "    run:" in block else "workflow" for block in blocks}
    assert {rule for rule in rules if rules[rule] == "steps" and not rule.startswith("reproduc")} == set(
        RULES
    )
    assert [rule for rule in rules if not (PACKAGE / rules[rule] / f"{rule}.py").exists()] == []
    assert [rule for rule in rules if not any((ROOT / "tests").glob(f"*/test_{rule}.py"))] == []


def test_the_rules_show_the_paths_that_the_order_states():
    """If this fails, run `python -m scripts.show_rule_files`."""
    texts = {path.name: path.read_text() for path in show_rule_files.RULES.iterdir()}
    assert {name: show_rule_files.shown(text) for name, text in texts.items()} == texts
    assert "# work/{study_key}/matrices-cascades-{samples}.npz" in texts["plan.smk"]


def test_a_step_opens_no_stored_file_that_its_job_does_not_wait_for(maker_of):
    """In one process a step would find such a file by luck. Side by side, it might not."""
    changes = {
        "maintenance": {"max_components": 1, "default_outage_hours": 1},
        "credibility": {"regret": 0.5},
    }
    maker = maker_of(merged(year_study("frequent"), changes | {"sampling": {"chunk_size": 5000}}))
    folder, done = maker.layout.folder, {}

    def behind(job):
        for each in job.reads():
            yield each.writes
            yield from done[each.writes]

    def make_alone(job):
        """Run the job with every file out of sight but those behind it."""
        if job.writes not in done:
            for each in job.reads():
                make_alone(each)
            needed = set(behind(job))
            hidden = {
                path: path.rename(folder / f"hidden {n}") for n, path in enumerate(done.keys() - needed)
            }
            run_step(job.rule, maker.layout, maker.order.settings, *job.arguments)
            for path, elsewhere in hidden.items():
                elsewhere.rename(path)
            done[job.writes] = needed
        return job.writes

    order = Order(maker.layout, maker.order.settings, lambda job: Verdict.read(make_alone(job)))
    make_alone(order.publish("summary"))
    assert (folder / "windows.csv").exists()
