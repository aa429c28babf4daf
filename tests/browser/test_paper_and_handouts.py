"""The course as static pages, and the dashboard as it is printed."""

import re

import pytest

from dashboard.cli.main import main
from dashboard.lessons import course

# The pixels between the margins of each kind of paper.
PAPER_WIDTHS = {"A4": 688, "Letter": 710}
WIDE_LESSON = """# Wide
## Two tables
set: compare=rational,chebyshev,poles
show: tables.values, tables.coefficients
## A table beside a plot
set: compare=rational,poles&channel=3S1-3D1
show: scattering.table, potential.radial
## Long headings and long lines
show: deuteron.properties, export.preview
## A typed table
| A heading in words | Anunbreakablywideheading | Anunbreakablywideheading | Anunbreakablywideheading | Another |
|-|-|-|-|-|
| A sentence that is much too long for one line | 1 | 2 | 3 | Anunbreakablywidecellanunbreakablywidecell |
"""
# Gives each element that matches a link to itself. A PDF file says on which page each such link ends.
MARK_ELEMENTS = """selector => [...document.querySelectorAll(selector)].forEach((element, index) => {
    element.id = `mark${index}`
    document.body.insertAdjacentHTML("beforeend", `<a href="#mark${index}">.</a>`)
})"""
OVERFLOWING = """() => [...document.querySelectorAll(".plots > *, .scroll, pre")]
    .filter(element => element.scrollWidth > element.clientWidth + 1).map(element => element.innerText.slice(0, 40))"""


def pages_of(page, selector, paper):
    """Print to PDF, and return for each element that matches a number that stands for its page."""
    page.evaluate(MARK_ELEMENTS, selector)
    places = dict(re.findall(rb"/mark(\d+) \[(\d+) 0 R", page.pdf(format=paper)))
    return [int(places[b"%d" % index]) for index in range(page.locator(selector).count())]


@pytest.fixture(scope="module")
def whole_course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    assert main(["lessons", "--out", str(folder)]) == 0
    return folder


def test_the_whole_course_fits_a_phone_and_needs_no_script_and_no_network(browser, whole_course):
    assert sum(path.stat().st_size for path in whole_course.rglob("*")) < 12e6
    context = browser.new_context(viewport={"width": 390, "height": 844}, java_script_enabled=False, offline=True)
    page, failed = context.new_page(), []
    page.on("requestfailed", lambda request: failed.append(request.url))
    for lesson in course.lessons().values():
        page.goto((whole_course / "index.html").as_uri())
        page.get_by_role("link", name=lesson.title).click()
        page.wait_for_url(lambda url: not url.endswith("index.html"))  # until all of it has loaded
        assert not page.locator(".answer:visible").count()
        for fold in page.locator("summary").all():
            fold.press("Enter")
        assert page.locator(".answer:visible").count() == len(lesson.steps) <= page.locator("figure svg").count()
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert not set("{$\\") & set("".join(page.locator(".question > p, .answer").all_inner_texts()))
    context.close()
    assert not failed


@pytest.mark.parametrize("paper", PAPER_WIDTHS)
def test_the_whole_course_prints_each_question_and_answer_on_one_page_with_its_plots(visit_at, whole_course, paper):
    page = visit_at("about:blank", settle=False).page
    for name in course.lessons():
        page.goto((whole_course / f"{name}.html").as_uri())
        pages = pages_of(page, ":is(.predict, .answer):has(+ .plots), .plots > :last-child", paper)
        assert pages and pages[::2] == pages[1::2], name


def test_a_printed_table_is_neither_cut_off_nor_overprinted(visit_at, tmp_path):
    (tmp_path / "wide.md").write_text(WIDE_LESSON)
    assert main(["lessons", "--out", str(tmp_path / "out"), "--lessons", str(tmp_path)]) == 0
    page = visit_at((tmp_path / "out/wide.html").as_uri(), settle=False).page
    page.emulate_media(media="print")
    for width in PAPER_WIDTHS.values():
        page.set_viewport_size({"width": width, "height": 1000})
        page.evaluate("document.fonts.ready")
        assert not page.evaluate(OVERFLOWING)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
    coefficients = page.locator("table").filter(has_text="cₙ of")
    titles = coefficients.locator("th").all_inner_texts()
    assert titles.count("n") == coefficients.count()
    assert len(set(titles) - {"n"}) == 24


@pytest.mark.parametrize("query", ["scale=5&function=6", "page=deuteron&scale=5&compare=rational"])
@pytest.mark.parametrize("width", [1440, 800])
def test_a_printed_page_has_whole_plots_and_its_settings_and_no_controls(visit, query, width):
    visitor = visit(query, (width, 900))
    visitor.painted()
    page = visitor.page
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print")
    assert not page.locator("button, input, select, summary, nav, [role=slider]").locator("visible=true").count()
    assert "Λ (fm⁻¹): 5;" in page.locator("#for-print:visible").inner_text()
    edges = [(box := plot.bounding_box())["x"] + box["width"] for plot in page.get_by_role("img").all()]
    assert len(edges) >= 2 and 300 < max(edges) <= 701
    for bar in page.locator(".bar").all():
        assert bar.evaluate("bar => getComputedStyle(bar).printColorAdjust") == "exact"
