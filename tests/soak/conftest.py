import pytest

from tests.soak import ledger


@pytest.fixture(scope="session", autouse=True)
def bounds_are_not_rare():
    """A library that refused everything, or bounded nothing, would make no false statement."""
    yield
    questions = {name: row for name, row in ledger.by_question.items() if name != "construction"}
    rare = ledger.seldom_bounded(questions) + ledger.seldom_bounded(ledger.by_kind)
    assert not rare, f"hardly any answer was bounded for {rare}"


def pytest_terminal_summary(terminalreporter):
    if ledger.by_question:
        terminalreporter.section("bounded answers held against true values")
        for line in ledger.summary():
            terminalreporter.write_line(line)
