"""Comparisons of answers with true values, and their count."""

from collections import Counter, defaultdict
from contextlib import contextmanager

import polystar as ps
from tests.soak.oracles.arithmetic import mp

SLACK = mp.mpf(10) ** -40  # relative; for the oracles' own rounding

# Counts of "bounded", "no bound", "refused" and "checks", for each question and each kind of body.
by_question, by_kind = defaultdict(Counter), defaultdict(Counter)
OUTCOMES = "bounded", "no bound", "refused"


class Trial:
    """The questions put to one body or polynomial, which `code` makes.

    A mild one must never be refused, and each answer in `promised` must be bounded and sharp.
    """

    def __init__(self, kind, code, mild=False, promised=()):
        self.kind, self.code, self.mild, self.promised = kind, code, mild, promised
        self.errors = []

    def count(self, column):
        by_question[self.question][column] += 1
        by_kind["(mild ones)" if self.mild else self.kind][column] += 1

    @contextmanager
    def asking(self, question, call):
        """Count a refusal. Keep any other error for `finish`, so that it hides no later one."""
        self.question = question
        try:
            yield
        except Exception as error:
            # Not the subclasses of UndecidedError, of which ContradictionError is one.
            refused = isinstance(error, ps.InputError) or type(error) is ps.UndecidedError
            if refused and not self.mild:
                self.count("refused")
            else:
                error.add_note(f"body = {self.code}\n{call}")
                self.errors.append(error)

    def finish(self):
        if self.errors:
            raise ExceptionGroup(f"wrong answers for one {self.kind}", self.errors)

    def claimed(self, bounded):
        """Whether the answer is one to check."""
        self.count("bounded" if bounded else "no bound")
        owed = self.mild and self.question in self.promised
        assert bounded or not owed, f"{self.question}: no bound for a mild body"
        return bounded

    def sharp(self, holds):
        assert holds or not self.mild, f"{self.question}: the bound is wide for a mild body"

    def check(self, holds, complaint):
        self.count("checks")
        assert holds, f"{self.question}: {complaint()}"

    def between(self, lower, true, upper, what, at=None):
        """One check, unless the true value is unknown or the bracket says nothing."""
        if true is None or (upper == mp.inf and (lower == -mp.inf or lower == 0 <= true)):
            return
        lower, upper, slack = mp.mpf(lower), mp.mpf(upper), SLACK * abs(true)

        def complaint():
            low, middle, high = (mp.nstr(number, 22) for number in (lower, true, upper))
            place = "" if at is None else f", at ({', '.join(map(str, at))})"
            return f"{what} is {middle}, outside [{low}, {high}]{place}"

        self.check(lower <= true + slack and true - slack <= upper, complaint)


def seldom_bounded(table):
    """The rows with ten questions or more, of which under a fifth got a bound."""
    asked = {name: sum(row[outcome] for outcome in OUTCOMES) for name, row in table.items()}
    return [name for name, n in asked.items() if n >= 10 and 5 * table[name]["bounded"] < n]


def summary():
    columns = *OUTCOMES, "checks"
    for title, table in (("question", by_question), ("kind", by_kind)):
        yield f"{title:<24}" + "".join(f"{column:>10}" for column in columns)
        for name, row in [*sorted(table.items()), ("total", sum(table.values(), Counter()))]:
            yield f"{name:<24}" + "".join(f"{row[column]:>10,}" for column in columns)
        yield ""
