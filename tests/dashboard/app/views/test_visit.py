import pytest

from dashboard.app.links import read_link
from dashboard.app.views.visit import in_words


@pytest.mark.parametrize("query", ["chebyshev_terms=0", "q_max=999", "coulomb_radius=0", "poles_count=2", "at_q=x"])
def test_a_refusal_on_a_page_names_the_control_and_not_the_argument(query):
    with pytest.raises(ValueError) as refusal:
        read_link("")[0].type_in(*query.split("="))
    assert "_" in str(refusal.value) and "_" not in in_words(refusal.value)
