"""Which of three expansions meets the visitor's tolerance with the fewest coefficients?"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from html import escape

from av18model import Chebyshev, Poles, Rational, limits
from av18model.definition.functions import FUNCTIONS
from av18model.notation import share, short
from av18model.pacing import steps
from dashboard.content.parts import cached
from dashboard.display.markup import card, setter
from dashboard.display.table import Note
from dashboard.state.expansions import EXPANSIONS
from dashboard.state.query import apply_query
from dashboard.state.settings import Settings
from dashboard.work.sharing import shared


@dataclass(frozen=True)
class Candidate:
    """The smallest expansion of one kind that meets a tolerance, and the query that exports it."""

    count: int
    query: str


def _rational_error(terms: int, q_max: float) -> float:
    """Return the largest error over the peak, for so many terms and the paper's Λ."""
    form = EXPANSIONS["rational"].with_values(terms=terms).form
    return float(cached.true_worst(form, 0.0, q_max).max())


def _rational(tolerance: float, q_max: float) -> Candidate | None:
    def is_enough(terms: int) -> bool:
        return _rational_error(terms, q_max) <= tolerance

    most = int(limits.RATIONAL_TERMS.high)
    # The usual number of terms is asked first, because it is much cheaper than the most.
    if not (is_enough(Rational.terms) or is_enough(most)):
        return None
    fewest = next(filter(is_enough, steps(range(1, most + 1))))
    query = f"source=rational&terms={fewest}&scale={Rational.scale:g}&paper_points=off"
    return Candidate(len(FUNCTIONS) * fewest, query)


@shared(64)
def candidates(tolerance: float, q_max: float) -> dict[str, Candidate | None]:
    """Return each of our expansions by its key, with None for one that cannot meet the tolerance."""
    found: dict[str, Candidate | None] = {"poles": None, "chebyshev": None, "rational": _rational(tolerance, q_max)}
    with suppress(ValueError):
        found["poles"] = Candidate(Poles.fit(tolerance).coefficient_count, "source=fit&fit=poles")
    with suppress(ValueError):
        found["chebyshev"] = Candidate(Chebyshev.fit(tolerance, q_max).coefficient_count, "source=fit&fit=chebyshev")
    return found


def _line(key: str, candidate: Candidate | None, q_max: float, has_a_warning: bool) -> str:
    subject = EXPANSIONS[key].phrase.replace("the", "The", 1)
    if key == "rational":
        subject += f", with the paper’s Λ = {Rational.scale:g} fm⁻¹,"
    if candidate:
        remark = ", but we warn against that file" if has_a_warning else ""
        return f"<li>{subject} needs <b>{candidate.count}</b> coefficients{remark}.</li>"
    if key != "rational":
        return f"<li>{subject} cannot reach it.</li>"
    error = _rational_error(Rational.terms, q_max)
    return f"<li>{subject} cannot reach it: with {Rational.terms} terms its error is {share(error)}.</li>"


def _with_candidate(s: Settings, candidate: Candidate) -> Settings:
    trial = s.snapshot()
    apply_query(trial, candidate.query)
    return trial


def _advice(s: Settings, key: str, candidate: Candidate, among: str) -> str:
    phrase = escape(EXPANSIONS[key].phrase)
    is_chosen = _with_candidate(s, candidate).values() == s.values()
    action = "It is what the file above holds." if is_chosen else setter(f"Use {phrase}", candidate.query)
    return f"We recommend <b>{phrase}</b>, because it needs the fewest coefficients{among}. {action}"


def recommendation(warnings: Callable[[Settings], Sequence[str]], s: Settings) -> Note:
    """`warnings` gives the page's warnings about a file. No file that has any is recommended."""
    found = candidates(s.tolerance, s.q_max)
    good_enough = {key: candidate for key, candidate in found.items() if candidate}
    warned_of: list[str] = []
    advice = "We recommend none of these. Choose a smaller tolerance, or a larger range of q."
    for key in steps(sorted(good_enough, key=lambda key: good_enough[key].count)):
        if not warnings(_with_candidate(s, good_enough[key])):
            advice = _advice(
                s, key, good_enough[key], among=" of the rest. A smaller tolerance may need fewer" if warned_of else ""
            )
            break
        warned_of.append(key)
    lines = "".join(_line(key, candidate, s.q_max, key in warned_of) for key, candidate in found.items())
    goal = f"To keep the error of every function below {short(s.tolerance)} of its peak, for q up to {s.q_max:g} fm⁻¹:"
    if s.source != "fit":
        goal = f"In place of the file above, you could ask for a tolerance. {goal}"
    onwards = (
        "You can also give a budget in eV and degrees, for which Λ is varied too. "
        f"{setter('Choose by the physics', 'page=choose')}"
    )
    # A list cannot stand inside a paragraph, so the card's paragraph is closed before it and opened again after it.
    return Note(card(f"{goal}</p><ul>{lines}</ul><p>{advice}", onwards, heading="Which should I use?"))
