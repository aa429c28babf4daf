import io

import numpy as np
from playwright.sync_api import expect

import av18model as av18
from tests.support import MATRICES


def upload(visitor, place, name, array):
    np.savetxt(text := io.BytesIO(), array)
    file = {"name": name, "mimeType": "text/plain", "buffer": text.getvalue()}
    visitor.page.locator("input[type=file]").nth(place).set_input_files(file)


def test_the_example_and_then_a_visitors_own_files(visit):
    visitor, mesh = visit("page=check"), av18.gauss_mesh([0, 6], 12)
    words = visitor.page.get_by_text
    visitor.press("Load an example")
    expect(words("This is the ³S₁–³D₁ channel of AV18 for np, with the electromagnetic terms")).to_be_visible()
    expect(words("Error of the matrix: ³S₁–³D₁")).to_be_visible()

    upload(visitor, 0, "<img src=x>.dat", av18.partial_wave("3P0", mesh, pair="nn")[0, 0])
    expect(words("<img src=x>.dat: this matrix of 12 rows has no momenta")).to_be_visible()
    expect(words("Error of the matrix:")).to_have_count(0)
    upload(visitor, 1, "mesh.txt", mesh.k)
    expect(words("<img src=x>.dat, on the mesh in mesh.txt")).to_be_visible()
    expect(words("This is the ³P₀ channel of AV18 for nn")).to_be_visible()

    other = visit("page=check")
    expect(other.page.get_by_text("Your files are not stored")).to_be_visible()
    visitor.press("Remove your mesh file")
    expect(words("<img src=x>.dat: this matrix of 12 rows has no momenta")).to_be_visible()
    expect(words("mesh.txt")).to_have_count(0)
    upload(visitor, 1, "mesh.txt", mesh.k)
    expect(words("This is the ³P₀ channel of AV18 for nn")).to_be_visible()
    upload(visitor, 0, "<img src=x>.dat", [])
    expect(words("<img src=x>.dat: the file holds no numbers")).to_be_visible()
    expect(words("³P₀")).to_have_count(0)
    visitor.press("Remove your matrix")
    expect(words("<img src=x>.dat")).to_have_count(0)


def test_a_file_with_several_channels_begins_with_a_line_for_each(visit):
    visitor = visit("page=check")
    visitor.page.locator("input[type=file]").first.set_input_files(MATRICES / "zero_wave.dat")
    expect(visitor.page.get_by_text("Failed: 1 of the 3 matrices.")).to_be_visible()
    expect(visitor.page.get_by_role("listitem").filter(has_text="³P₁ holds only zeros")).to_be_visible()
    expect(visitor.page.get_by_text("Error of the matrix:")).to_have_count(3)
