from gridmaint.files import archive
from gridmaint.inputs.catalogue import Catalogue
from tests.studies import six_bus


def test_each_scenario_keeps_its_weight_and_its_effects(maker_of):
    scenarios = {"usual": {}, "weak": {"weight": 3, "maintenance": {"random_factor": 0.8}}}
    maker = maker_of(six_bus(scenarios=scenarios, maintenance={"candidates": [4, 5], "random_factor": 0.2}))
    stored = archive.load(maker.make(maker.order.list_candidates()), Catalogue)
    assert stored.choices.asset.tolist() == [4, 5]
    assert [
        (case.name, case.weight, case.effects.random_factor[stored.candidates].tolist())
        for case in stored.scenarios
    ] == [("usual", 0.25, [0.2, 0.2]), ("weak", 0.75, [0.8, 0.8])]
