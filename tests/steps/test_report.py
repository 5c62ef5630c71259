from gridmaint.steps import report
from tests.studies import six_bus


def test_a_page_waits_in_the_draft_and_takes_no_figure_of_an_earlier_one_with_it(maker_of, monkeypatch):
    def write_report(study, into, workers):
        (into / "report.html").write_text(f"plan {study.summary.plan}")

    monkeypatch.setattr(report, "write_report", write_report)
    maker = maker_of(six_bus(credibility={"error": 0.5}))
    layout = maker.layout
    (layout.draft / "figures").mkdir(parents=True)
    (layout.draft / "figures" / "ranking.svg").touch()
    maker.make(maker.order.report())
    assert not (layout.page.exists() or layout.summary.exists())
    maker.make(maker.order.publish("report"))
    assert layout.page.read_text() == "plan [4, 5]"
    assert not (layout.folder / "figures").exists()
