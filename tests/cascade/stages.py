"""Solving given stages, one after another."""


def solve_stages(narrator, stages):
    """The shed and flows in MW after each stage, given the indices of the branches that open in it."""
    answers = []
    for place, failures in enumerate(stages):
        stage = narrator.follow(failures) if place else narrator.stand(failures)
        answers.append((stage.shed_mw, stage.flow_mw))
    return answers
