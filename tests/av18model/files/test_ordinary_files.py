"""Files as people really save them are read rightly, or refused with the cause."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import av18model as av18
from tests.support import MATRICES, as_text

MESHES = Path(__file__).parent / "meshes"
MESH = av18.gauss_mesh([0, 3], 12)
IN_GEV = as_text(0.197327053 * np.column_stack([MESH.k, MESH.weights]))
Q = np.linspace(0, 10, 21)
VALUES = av18.Transform()(Q)


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "file").write_text(text, encoding="utf-8")
        return tmp_path / "file"

    return save


@pytest.mark.parametrize("columns", [[MESH.k], [MESH.k, MESH.weights], [MESH.weights, MESH.k]], ids=["k", "kw", "wk"])
@pytest.mark.parametrize("shape", ["columns", "rows", "counted", "numbered"])
def test_a_mesh_that_is_given_as_the_matrix_is_refused_as_a_mesh(columns, shape, saved):
    table = np.array([np.arange(1, 13), *columns] if shape == "numbered" else columns)
    text = ("12\n" if shape == "counted" else "") + as_text(table if shape == "rows" else table.T)
    with pytest.raises(ValueError, match="this is a mesh, and not a matrix"):
        av18.check_matrices(saved(text))


def test_repeat_counts_are_read_but_not_in_a_comment(saved):
    [check] = av18.check_matrices(MATRICES / "repeat_counts.dat")
    assert check.recognised and check.error < 1e-12
    mesh = av18.read_mesh(saved("# from 99999999999*2 points\nk 0.5 1.5 2.5 3.5\nw 4*1. ! all 4*1.\n"))
    assert (mesh.k.tolist(), mesh.weights.tolist()) == ([0.5, 1.5, 2.5, 3.5], [1, 1, 1, 1])


@pytest.mark.parametrize("read", [av18.read_mesh, av18.check_matrices, av18.tabulated])
def test_repeat_counts_cannot_pass_the_limit_on_a_files_numbers(read, saved):
    with pytest.raises(ValueError, match="more than"):
        read(saved("7000000*1.5\n7000000*2.5\n"))


@pytest.mark.parametrize(
    "text",
    [
        (MESHES / "thousands.txt").read_text(),
        "k w\n500 500\n1,000 500\n",
        '"900";1\n"1,200";2',
        "100,5;200\n1.000;500",
        "500;450\n1\u00a0000;500",
    ],
)
def test_a_mark_that_may_stand_between_the_thousands_is_refused(text, saved):
    with pytest.raises(ValueError, match=r"line \d: 1..00 may have a mark between its thousands"):
        av18.read_mesh(saved(text), unit="MeV")


def test_a_comma_that_cannot_mark_the_thousands_is_decimal(saved):
    assert av18.read_mesh(saved("k\n0,500\n1,000\n2\n")).k.tolist() == [0.5, 1, 2]


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{header}\n{IN_GEV}"
            for header in ("kGeV w", "k_GeV w_GeV", "# p_in_GeV_c weight", "kGeVc wGeVc", "momentumGeV w")
        ),
        *(f"{IN_GEV}{remark}\n" for remark in ("# momenta in GeV", "\n! unit: GeV/c")),
    ],
    ids=range(7),
)
def test_a_unit_counts_inside_a_name_and_below_the_numbers(text, saved):
    mesh = av18.read_mesh(saved(text))
    assert_allclose([mesh.k, mesh.weights], [MESH.k, MESH.weights])


def table_with(name, cells, first=False):
    rows = [["q", *av18.LABELS], *([repr(value) for value in row] for row in np.vstack([Q, VALUES]).T.tolist())]
    further = [name, *np.resize(cells, Q.size)]
    return "".join(
        ",".join([cell, *row] if first else [*row, cell]) + "\n" for row, cell in zip(rows, further, strict=True)
    )


@pytest.mark.parametrize(
    ("name", "cells", "first"),
    [("remarks", ["", "checked by hand", "ok"], False), ("error", ["1e-9"], False), ("status", ["ok"], True)],
)
def test_a_table_may_have_a_further_named_column(name, cells, first, saved):
    assert_allclose(av18.tabulated(saved(table_with(name, cells, first)))(Q), VALUES, atol=1e-15)


def test_a_further_column_does_not_stand_in_for_a_missing_number(saved):
    lines = table_with("error", ["1e-9"]).splitlines()
    lines[3] = lines[3].replace(repr(VALUES[5, 2].item()), "")
    with pytest.raises(ValueError, match="line 4: the row has 25 numbers"):
        av18.tabulated(saved("\n".join(lines)))


@pytest.mark.parametrize("code", ["utf-16-le", "utf-16-be", "utf-32"])
def test_a_rare_encoding_is_refused_with_the_remedy(code, tmp_path):
    (tmp_path / "file").write_bytes("0.5 1\n1.5 1\n".encode(code))
    with pytest.raises(ValueError, match="save it as plain text in UTF-8"):
        av18.read_mesh(tmp_path / "file")
