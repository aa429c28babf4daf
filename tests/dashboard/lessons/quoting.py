"""Tie a test to the words of a lesson.

A test quotes a phrase from one step, with <name> in the place of each number that it checks. It gets the step's
settings, and those numbers as the lesson has them now:

    @lesson.says(1, "The core is <times> times higher than the well is deep")
    def test_the_height_of_the_core(step, times): ...

The test fails if the phrase is no longer in the step.
"""

import re
from typing import NamedTuple

from dashboard.app.state.settings import Settings
from dashboard.lessons import course
from dashboard.lessons.reader import QUOTE

# This stands for a step's number, to quote from a lesson's title and summary.
OPENING = 0

_COUNTING_WORDS = ["zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten"]
_WORDS = {word: value for value, word in enumerate(_COUNTING_WORDS)} | {
    "twice": 2,
    "hundred": 100,
    "thousand": 1000,
    "million": 1e6,
    "½": 0.5,
    "half": 0.5,
    "quarter": 0.25,
    "tenth": 0.1,
    "hundredth": 0.01,
}
# These are mostly grammar, as in "the two nucleons" and "one of them". A test may read them, but none has to.
_EVERYDAY_WORDS = ("zero", "one", "two")

_SUPERSCRIPTS = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_POWER_OF_TEN = r"10[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+"
_LABEL = r"[0-9]+[ab]\b"
_DECIMAL = r"[0-9]+(?: [0-9]{3})*(?:\.[0-9]+)?"
_WORD = rf"\b(?i:{'|'.join(_WORDS)})\b"
NUMBER = re.compile("|".join([_POWER_OF_TEN, _LABEL, _DECIMAL, _WORD]))


def value_of(text):
    """Return the value of a written number. A function's label such as 9a stays as it is."""
    if text.lower() in _WORDS:
        return _WORDS[text.lower()]
    if re.fullmatch(_LABEL, text):
        return text
    if re.fullmatch(_POWER_OF_TEN, text):
        return float("1e" + text.removeprefix("10").translate(_SUPERSCRIPTS))
    return float(text) if "." in text else int(text.replace(" ", ""))


def find_phrase(phrase, prose):
    """Return the match of a phrase that occurs once, with a group for each <name>."""
    pattern = re.sub(r"<(\w+)>", lambda blank: f"(?P<{blank[1]}>{NUMBER.pattern})", re.escape(phrase))
    # A phrase must not begin or end in the middle of a number, or "q = 0" would be found in "q = 0.5".
    matches = list(re.finditer(rf"(?<![0-9])(?<![0-9]\.){pattern}(?!\.?[0-9])", prose))
    if len(matches) != 1:
        raise LookupError(f"the step has this phrase {len(matches)} times, and not once: {phrase}")
    return matches[0]


def numbers_outside(phrases, prose):
    """Return each number that is in none of the phrases and not in {{braces}}, with the words around it."""
    covered = [find_phrase(phrase, prose) for phrase in phrases] + list(QUOTE.finditer(prose))
    found = []
    for number in NUMBER.finditer(prose):
        is_covered = any(match.start() <= number.start() < match.end() for match in covered)
        if not is_covered and number[0].lower() not in _EVERYDAY_WORDS:
            found.append(f"{number[0]} in: {prose[max(0, number.start() - 20) : number.end() + 20]}")
    return found


class StepSettings(NamedTuple):
    asked: Settings
    answered: Settings


class Quote(NamedTuple):
    """A phrase whose blanks are named for settings, which it should repeat."""

    lesson: "QuotedLesson"
    step: int
    phrase: str
    revealed: bool

    def __str__(self):
        return f"step {self.step}: {self.phrase}"

    def written(self):
        return self.lesson.numbers_in(self.step, self.phrase)

    def settings(self):
        step = self.lesson.settings_of(self.step)
        settings = step.answered if self.revealed else step.asked
        values = {key: getattr(settings, key) for key in self.written()}
        return {key: value_of(value) if key == "function" else value for key, value in values.items()}


class QuotedLesson:
    """One of our lessons, and the phrases that its tests quote."""

    def __init__(self, number):
        self.name = str(number)
        self.quoted = []

    def prose_of(self, number):
        if number == OPENING:
            lesson = course.find_lesson(self.name)
            return "\n".join([lesson.title, lesson.summary])
        step = course.find_step(self.name, number)
        return "\n".join([step.title, step.text, step.predict, step.answer])

    def settings_of(self, number):
        step = course.find_step(self.name, max(number, 1))
        return StepSettings(course.step_settings(step, revealed=False), course.step_settings(step, revealed=True))

    def numbers_in(self, step, phrase):
        match = find_phrase(phrase, self.prose_of(step))
        return {name: value_of(text) for name, text in match.groupdict().items()}

    def says(self, step, *phrases):
        """Decorate a test of some phrases. A name that stands in several of them must have the same value in each."""
        self.quoted += [(step, phrase) for phrase in phrases]

        def decorate(check):
            def test():
                numbers = {}
                for phrase in phrases:
                    for name, value in self.numbers_in(step, phrase).items():
                        assert numbers.setdefault(name, value) == value, phrase
                check(self.settings_of(step), **numbers)

            return test

        return decorate

    def asked(self, step, phrase):
        """Quote a phrase that repeats the settings of the step's question."""
        self.quoted.append((step, phrase))
        return Quote(self, step, phrase, revealed=False)

    def answered(self, step, phrase):
        """Quote a phrase that repeats the settings of the step's answer."""
        self.quoted.append((step, phrase))
        return Quote(self, step, phrase, revealed=True)

    def exempt(self, step, phrase):
        """Let a phrase go without a test, because its numbers claim nothing that we could compute."""
        self.quoted.append((step, phrase))

    def unquoted_numbers(self):
        lesson = course.find_lesson(self.name)
        found = []
        for number in range(OPENING, len(lesson.steps) + 1):
            phrases = [phrase for step, phrase in self.quoted if step == number]
            found += [f"step {number}: {place}" for place in numbers_outside(phrases, self.prose_of(number))]
        return found
