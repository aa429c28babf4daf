"""The course as static pages, and the dashboard as it is printed."""

import pytest

from dashboard.cli.main import main
from dashboard.lessons import course


def test_the_whole_course_fits_a_phone_and_needs_no_script_and_no_network(browser, tmp_path):
    assert main(["lessons", "--out", str(tmp_path)]) == 0
    assert sum(path.stat().st_size for path in tmp_path.rglob("*")) < 12e6
    context = browser.new_context(viewport={"width": 390, "height": 844}, java_script_enabled=False, offline=True)
    page, failed = context.new_page(), []
    page.on("requestfailed", lambda request: failed.append(request.url))
    for lesson in course.lessons().values():
        page.goto((tmp_path / "index.html").as_uri())
        page.get_by_role("link", name=lesson.title).click()
        page.wait_for_url(lambda url: not url.endswith("index.html"))  # until all of it has loaded
        assert not page.locator(".answer:visible").count()
        for fold in page.locator("summary").all():
            fold.press("Enter")
        assert page.locator(".answer:visible").count() == len(lesson.steps) <= page.locator("figure svg").count()
        assert page.evaluate("document.documentElement.scrollWidth") <= 390
        assert not set("{$\\") & set("".join(page.locator("section > p, .answer").all_inner_texts()))
    context.close()
    assert not failed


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
