def test_from_a_budget_to_a_file(visit):
    visitor = visit("page=choose")
    visitor.sees("the sum of poles needs the fewest coefficients")
    visitor.painted()
    visitor.page.mouse.click(*visitor.point_at("scale_map", 4, 30))
    visitor.expect_link("scale=4", "terms=30", absent="open")
    assert visitor.curve("scale_map", "your setting").tolist() == [[4], [30]]
    visitor.sees("Rational, as you have set it, misses your budget")

    visitor.press("Use: Rational")
    visitor.expect_link("scale=5.5", "terms=45")
    visitor.sees("Rational, as you have set it, is within your budget")
    visitor.type("Deuteron budget (eV)", "0.001")
    visitor.sees("must be from 0.02 to")
    visitor.type("Deuteron budget (eV)", "100")
    visitor.expect_link("budget_ev=100")
    visitor.press("Export: Poles")
    visitor.expect_link("page=export", "source=poles")
    assert "Standard test" in visitor.download("Download av18_coefficients.c").path().read_text()
