"""The short form of `python -m benchmarks.faults`."""

from tests.end_to_end.faults.run import Plan, fault_run


def test_kills_and_platform_faults_lose_nothing_and_double_nothing(database_url, tmp_path):
    verdict = fault_run(tmp_path, database_url, Plan(kills=6, messages=60, seed=1))
    assert verdict.faults == []
    assert verdict.figures["kills"] >= 6
    assert verdict.figures["publications"] >= 2


def test_the_check_catches_a_desk_that_is_broken_on_purpose(tmp_path):
    plan = Plan(kills=0, messages=20, seed=1, sabotage=True, weather=False)
    figures = fault_run(tmp_path, f"sqlite:///{tmp_path / 'desk.db'}", plan).figures
    for what in ("messages lost", "messages stored twice", "deals doubled", "posts missing"):
        assert figures[what] == 1, what
