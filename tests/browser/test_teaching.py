import pytest
from playwright.sync_api import expect

from dashboard.lessons import course

SLIDE, PHONE = (1024, 768), (390, 844)
FRAMES = """() => Object.fromEntries([...Bokeh.index.all_views()].filter(v => v.model.type == "Plot").map(
    ({model: p, frame}) => [p.name, [p.y_scale.type, p.y_range.start, p.y_range.end, frame.bbox.height]]))"""


# How far each plot's drawing, axis titles included, reaches past its cell or past the screen, in pixels.
OVERHANG = """() => Object.fromEntries([...Bokeh.index.all_views()].filter(v => v.model.type == "Plot").map(view => {
    const drawing = view.canvas_view.primary.el.getBoundingClientRect()
    let holder = view.el
    while (!holder.matches(".cell")) holder = holder.getRootNode().host
    const cell = holder.getBoundingClientRect()
    const past = [drawing.bottom - Math.min(cell.bottom, innerHeight), drawing.right - cell.right, -drawing.top]
    return [view.model.name, Math.round(Math.max(0, ...past))]
}))"""


def assert_controls_in_line(page):
    """Each slider stands just below its own label and text field, and is as wide as they are together."""
    for group in page.locator(".controls:visible").all():
        assert group.locator(".control").first.bounding_box()["x"] == pytest.approx(group.bounding_box()["x"], abs=1)
    for control in page.locator(".plots .control:not(.intervals)").filter(has=page.get_by_role("slider")).all():
        label, field, track = (
            control.locator(part).first.bounding_box() for part in ("label", "input", ".noUi-target")
        )
        assert abs(label["y"] + label["height"] / 2 - field["y"] - field["height"] / 2) < 3
        assert 0 < track["y"] - field["y"] - field["height"] < 20
        assert abs(track["x"] - label["x"]) < 12 and abs(track["x"] + track["width"] - field["x"] - field["width"]) < 12


def frames_of_a_slide(visitor, place):
    page = visitor.page
    visitor.painted()
    size = page.evaluate("[document.documentElement.scrollWidth, document.documentElement.scrollHeight]")
    assert size == [*SLIDE], place
    assert not set("{$\\") & set(page.locator("article").inner_text()), place
    assert page.locator("#alerts").inner_text() == "", place
    frames = page.evaluate(FRAMES)
    assert frames and all(frame[3] > 105 for frame in frames.values()), place
    assert not visitor.misfits(), place
    assert max(page.evaluate(OVERHANG).values()) <= 1, place
    assert_controls_in_line(page)
    return frames


def test_each_start_button_leads_to_the_first_step_of_its_lesson(visit):
    visitor = visit("page=lessons")
    for name, lesson in course.lessons().items():
        visitor.press(f"Start {lesson.title}")
        visitor.expect_link(f"lesson={name}", absent="step")
        visitor.sees(f"{lesson.title} · step 1 of")
        visitor.sees(lesson.steps[0].title)
        visitor.press("All lessons")
        visitor.expect_link(absent="lesson")


def test_a_clicker_goes_through_the_course_and_each_step_fits_a_slide_and_holds_its_axes(visit):
    visitor = visit("page=lessons&projection=on", SLIDE)
    page, article = visitor.page, visitor.page.locator("article")
    page.get_by_role("button", name="Start ").first.click()
    for name, lesson in course.lessons().items():
        visitor.expect_link(f"lesson={name}", absent="step")
        for number, step in enumerate(lesson.steps, 1):
            visitor.sees(place := f"{lesson.title} · step {number} of")
            visitor.settle()
            assert "Predict" in article.inner_text() and not article.locator(".answer").count(), place
            assert page.locator(".plots").locator("input:visible, select:visible").count() >= len(step.controls), place
            asked = frames_of_a_slide(visitor, place)
            page.keyboard.press("PageDown")
            article.locator(".answer").wait_for()
            for slot, frame in frames_of_a_slide(visitor, place).items():
                has_another_axis = frame[0] != asked[slot][0] or "channel" in step.then
                assert has_another_axis or frame[1:3] == asked[slot][1:3], (place, slot)
            page.keyboard.press("ArrowRight")
    visitor.expect_link(absent="lesson")


@pytest.mark.parametrize("name", course.lessons())
def test_on_a_phone_reveal_brings_the_whole_answer_into_view(visit, name):
    lesson = course.lessons()[name]
    visitor = visit(f"page=lessons&lesson={name}", PHONE)
    for number in range(1, len(lesson.steps) + 1):
        if number > 1:
            visitor.press("Next →")
            visitor.expect_link(f"step={number}")
        visitor.sees(f"{lesson.title} · step {number} of")
        visitor.press("Reveal the answer")
        visitor.expect_link("revealed=on")
        visitor.painted()
        expect(visitor.page.locator(".answer")).to_be_in_viewport(ratio=0.99)


def test_on_a_phone_the_last_step_of_a_lesson_leads_to_the_next_lesson(visit):
    first, second = list(course.lessons())[:2]
    last_step = len(course.lessons()[first].steps)
    visitor = visit(f"page=lessons&lesson={first}&step={last_step}&revealed=on", PHONE)
    visitor.press("Next lesson →")
    visitor.expect_link(f"lesson={second}", absent="step")


@pytest.mark.parametrize("query", ["page=lessons&lesson=7&step=2", "page=deuteron&form=poles"])
def test_a_plot_stays_whole_when_a_pin_lengthens_its_legend(visit, query):
    visitor = visit(f"{query}&projection=on&compare=rational,chebyshev,poles", SLIDE)
    visitor.press("Pin")
    visitor.setting("pin")
    if "lesson" not in query:  # a slide has its controls in view
        visitor.press("Settings")
    visitor.type("Number of poles", "6")
    visitor.sees(", pinned")
    visitor.painted()
    assert not visitor.misfits()
    visitor.press("Pin")
    visitor.expect_link(absent="pin")
    visitor.painted()
    assert not visitor.misfits()


def test_a_slider_reaches_the_small_energy_that_its_step_names(visit):
    visitor = visit("page=lessons&lesson=8&step=4&t_lab=0.37")
    visitor.slider("Energy (MeV)").press("ArrowRight")
    visitor.expect_link("t_lab=0.38")
    visitor.press("← Back")
    visitor.press("← Back")
    visitor.expect_link("step=2")
    visitor.slider("Energy (MeV)").press("ArrowRight")
    visitor.expect_link("t_lab=51")


def test_the_clicker_works_after_a_slider_and_the_readout_follows_that(visit):
    visitor = visit("page=lessons&lesson=5&step=3&projection=on", SLIDE)
    keys, slider = visitor.page.keyboard, visitor.slider("Tensor")
    slider.click()
    keys.press("ArrowRight")
    visitor.expect_link("tensor=1.01", "step=3", absent="revealed")
    keys.press("PageDown")
    visitor.expect_link("revealed=on", absent="tensor")
    answer = visitor.page.locator(".answer").inner_text()
    visitor.type("Tensor", "0.5")
    visitor.sees("Now: the deuteron is not bound")
    assert visitor.page.locator(".answer").inner_text() == answer and "at strength 0.9" in answer
    keys.press("PageUp")
    visitor.expect_link("step=3", absent="revealed")
    keys.press("PageUp")
    visitor.expect_link("step=2", "revealed=on")


def test_a_lesson_gives_the_visitors_settings_back_even_after_a_reload(visit):
    visitor = visit("page=lessons&terms=33&function=6")
    visitor.press("Start Local against global bases")
    visitor.expect_link("lesson=3-local-and-global", absent="terms=33")
    visitor.press("Reveal the answer")
    visitor.expect_link("revealed=on")
    visitor.open("Accuracy")
    visitor.expect_link("terms=33", "function=6", absent="measure")
    visitor.open("Lessons")
    visitor.expect_link("revealed=on", absent="terms")
    visitor.press("Next →")
    visitor.sees("step 2 of")
    visitor.expect_link("step=2")
    visitor.page.reload()
    visitor.settle()
    visitor.press("All lessons")
    visitor.expect_link("terms=33", "function=6", absent="lesson")


def test_in_projection_the_sidebar_folds(visit):
    visitor = visit("projection=on", SLIDE)
    assert visitor.page.locator("#side").is_hidden()
    visitor.press("Settings")
    visitor.type("Λ (fm⁻¹)", "5")
    visitor.expect_link("scale=5")


def test_a_lesson_that_is_too_long_for_a_slide_scrolls(visit_at, lecturers_server):
    server, folder = lecturers_server
    text = "# Long\n## Step\nshow: accuracy.error\n" + "A paragraph.\n\n" * 60 + "Predict: The end?\n\nAnswer: Yes."
    (folder / "long.md").write_text(text)
    visitor = visit_at(f"{server.url}/av18/dashboard?page=lessons&lesson=long&projection=on", size=SLIDE)
    visitor.page.keyboard.press("ArrowDown")
    visitor.page.wait_for_function("scrollY > 0")
    visitor.press("Reveal the answer")
    visitor.sees("Yes.")


def test_on_a_phone_a_control_and_its_plot_are_in_view_together(visit):
    def in_view(visitor, slot, foot=PHONE[1]):
        box = visitor.plot(slot, "Bokeh.index.find_one(plot).el.getBoundingClientRect().toJSON()")
        return box["top"] >= 0 and box["bottom"] <= foot

    visitor = visit("page=lessons&lesson=3", PHONE)
    question, button = (
        one.bounding_box()
        for one in (visitor.page.locator(".predict"), visitor.page.get_by_role("button", name="Reveal"))
    )
    assert 0 < button["y"] - question["y"] - question["height"] < 30
    visitor.point_at("plot_2", 5, 1)
    assert in_view(visitor, "plot_2") and 0 < visitor.slider("Rational terms").bounding_box()["y"] < 300
    visitor = visit(size=PHONE)
    visitor.press("Settings")
    visitor.slider("Λ (fm⁻¹)").press("ArrowRight")
    visitor.expect_link("scale=7.1")
    assert in_view(visitor, "rational_map", visitor.page.locator("#side").bounding_box()["y"])


def test_the_accent_of_a_projected_axis_label_is_inside_its_canvas(visit):
    visitor = visit("page=potential&projection=on", (1024, 768))
    visitor.painted()
    canvas = "Bokeh.index.find_one(plot).canvas_view.primary.el"
    first_column = visitor.plot("transform", f"[...{canvas}.getContext('2d').getImageData(0, 0, 1, 200).data]")
    reds = first_column[::4]
    assert set(reds) == {255}


def test_the_force_page_follows_a_slider_and_returns(visit):
    visitor = visit("page=force")
    before = {
        slot: visitor.curve(slot, label)
        for slot, label in (("potential", "³S₁"), ("waves", "s wave"), ("phases", "δ(³S₁)"))
    }
    visitor.type("Core", "0.9")
    visitor.expect_link("core=0.9")
    visitor.sees("−8.74 MeV")
    assert visitor.curve("waves", "s wave")[1].max() > before["waves"][1].max()
    assert visitor.curve("potential", "³S₁")[1].min() < before["potential"][1].min()
    assert visitor.curve("phases", "δ(³S₁)")[1, -1] > before["phases"][1, -1]
    visitor.page.go_back()
    visitor.sees("−2.24 MeV")
    visitor.choose("6")
    visitor.sees("No effect with 6 operators")
    visitor.type("One pion", "0")
    visitor.sees("This force binds no deuteron")
