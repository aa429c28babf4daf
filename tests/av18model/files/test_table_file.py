import copy
import pickle
import warnings

import numpy as np
import pytest

import av18model as av18
from av18model import LABELS
from av18model.definition.functions import FUNCTIONS
from tests.support import wrapped

Q = np.array([0, 0.25, 0.5, 1, 2, 3.5, 6, 10])
VALUES = av18.Transform()(Q)
NATURAL = sorted(LABELS, key=lambda label: (int(label.rstrip("ab")), label))

pytestmark = pytest.mark.filterwarnings("error")


def rows(order=("q", *LABELS), separator=",", values=VALUES):
    columns = {"q": Q} | dict(zip(LABELS, values, strict=True))
    return [separator.join(map(repr, row)) for row in np.transpose([columns[name] for name in order]).tolist()]


@pytest.fixture
def read(tmp_path):
    def read_lines(lines, encoding="utf-8"):
        (tmp_path / "mine.csv").write_text("\n".join(lines) + "\n", encoding=encoding)
        return av18.tabulated(tmp_path / "mine.csv", degree=1)

    return read_lines


def assert_is_the_table(form):
    q, *values = form.coefficient_table().values()
    assert np.array_equal(q, Q)
    assert np.array_equal(values, VALUES)


def test_it_interpolates_and_is_0_beyond_its_last_q(read):
    form = read(rows())
    q = np.linspace(0, 10, 51)
    assert abs(av18.peak_error(form(q), [np.interp(q, Q, values) for values in VALUES])).max() < 1e-15
    assert not form(10.000001).any()
    assert (form.breaks, form.q_range, form.coefficient_count) == ((10,), (0, 10), 24 * 8)


def test_the_spline_is_exact_for_a_cubic_that_begins_flat():
    def cubic(q):
        return np.outer(np.arange(1000, 1024), 3 + q**2 - 0.1 * q**3)

    q = np.linspace(0, 10, 51)
    np.testing.assert_allclose(av18.tabulated((Q, cubic(Q)))(q), cubic(q), rtol=1e-12)


@pytest.mark.parametrize(
    ("q_name", "pattern", "separator"),
    [
        ("q", "{label}", ","),
        ("q", "{label}", " "),
        ("Q", "V{label}", "\t"),
        ("q_fm-1", "v_{label}", ";"),
        ("q (fm⁻¹)", "{symbol} ({unit})", ","),
        ("q [1/fm]", "V{label}(q) [{plain_unit}]", " "),
        ("q(fm^-1)", "V({label})", " "),
        ('"q"', '"function {label}"', ", "),
        ("$q$", r"$\tilde V_{{{label}}}$", ","),
        ("k", "f{upper}", " | "),
        ("q in fm^-1", "V{label} in {plain_unit}", ","),
    ],
)
@pytest.mark.parametrize("opening", ["", "# "])
@pytest.mark.parametrize("order", [["q", *NATURAL], [*NATURAL, "q"], [*LABELS[::-1], "q"]], ids=range(3))
def test_a_header_names_the_columns_in_any_order(q_name, pattern, separator, opening, order, read):
    names = {"q": q_name} | {
        function.label: pattern.format(
            label=function.label,
            upper=function.label.upper(),
            symbol=function.symbol,
            unit=function.unit,
            plain_unit=function.structure.plain_unit,
        )
        for function in FUNCTIONS
    }
    header = opening + separator.join(names[column] for column in order)
    assert_is_the_table(read(["My table", "", header, *rows(order, separator)]))


@pytest.mark.parametrize(
    "lines",
    [
        ["8", *rows()],
        [",".join(map(str, range(25))), *rows()],
        [",".join(["q", *(f"V{place}" for place in range(1, 25))]), *rows()],
        [",".join(["q", *(f"v[{place}]" for place in range(24))]), *rows()],
        [",".join(f'"V{place}"' for place in range(1, 26)), *rows()],
        ["q,c,tau,sigma and so on", *rows()],
        [",".join(["", *NATURAL]), *rows(["q", *NATURAL])],
        [",".join(["", "q", *NATURAL]), *(f"{at},{row}" for at, row in enumerate(rows(["q", *NATURAL])))],
        [",".join(["i", "q", *LABELS]), *(f"{at},{row}" for at, row in enumerate(rows(), 1))],
        ["# 1:q " + " ".join(f"{at}:V{label}" for at, label in enumerate(NATURAL, 2)), *rows(["q", *NATURAL], " ")],
        [f"# I checked the functions {' '.join(NATURAL)}", *rows()],
        [*rows()[:3], "", "# the tail", *rows()[3:], "The end"],
        [row.replace(".", ",") for row in rows(separator=";")],
        [row.replace("e", "D") for row in rows(separator="  ")],
    ],
    ids=[
        "count",
        "pandas without names",
        "places from 1",
        "places from 0",
        "R's names",
        "unknown names",
        "q as pandas' index",
        "pandas' index",
        "row numbers",
        "numbered names",
        "remark",
        "comment and footer",
        "decimal commas",
        "Fortran",
    ],
)
def test_other_habits_give_the_same_table(lines, read):
    assert_is_the_table(read(lines))


@pytest.mark.parametrize("opening", [[], [str(Q.size)], ["# q " + " ".join(LABELS)]])
@pytest.mark.parametrize("width", [1, 3, 5, 6, 24])
def test_rows_may_run_over_several_lines(width, opening, read):
    lines = "".join(wrapped(row, width) for row in np.vstack([Q, VALUES]).T).splitlines()
    assert_is_the_table(read([*opening, *lines]))
    with pytest.raises(ValueError, match=r"line \d+: (the row has|q must rise)"):
        read([*opening, *lines[:-1]])


def test_lines_with_too_few_columns_are_not_joined_into_rows(read):
    q = np.linspace(0, 10, 50)
    with pytest.raises(ValueError, match="line 1: the row has 5 numbers"):
        read(wrapped(np.vstack([q, av18.Transform()(q)[:4]]).T, 5).splitlines())


def test_utf_16_gives_the_same_table(read):
    assert_is_the_table(read(rows(separator="\t"), "utf-16"))


def with_cell(row, column, text):
    lines = rows()
    cells = lines[row].split(",")
    cells[column] = text
    lines[row] = ",".join(cells)
    return ["# a comment", *lines]


def with_header(*names):
    return ["", ",".join(names), *rows()]


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (rows(LABELS), "line 1: the row has 24 numbers, and needs 25"),
        (with_cell(2, 5, ""), "line 4: the row has 24 numbers"),
        (with_cell(2, 5, "1,2"), "line 4: the row has 26 numbers"),
        (with_cell(3, 0, "0.5"), "line 5: q must rise, but 0.5 follows 0.5"),
        (with_cell(0, 0, "0.01"), "line 2: the table must begin at q = 0, not at 0.01"),
        (with_cell(0, 0, "-1"), "line 2: the table must begin at q = 0, not at -1"),
        (with_cell(7, 0, "1973"), "line 9: q must be from 0 to 200 fm⁻¹, not 1973; if it is in MeV/c"),
        (with_cell(4, 7, "NaN"), "line 6: number 8 is NaN, and a table must hold finite numbers"),
        (with_cell(0, 0, "nan"), "line 2: number 1 is nan"),
        (with_cell(0, 5, "inf"), "line 2: number 6 is inf"),
        (with_cell(4, 7, "abc"), "line 6: 'abc' is not a number"),
        ([*rows()[:4], "n/a,n/a,n/a", *rows()[4:]], "line 5: 'n/a,n/a,n/a' is not a row of numbers"),
        (with_header("q (MeV/c)", *LABELS), "line 2: q must be in fm⁻¹"),
        (with_header("q^2", *LABELS), "line 2: the header has no column for q"),
        (with_header("q2", *LABELS), "line 2: the header has no column for q"),
        (with_header("n", *LABELS), "line 2: the header has no column for q"),
        (with_header("q", *LABELS[:-1], "9b"), "line 2: the header names function 9b more than once"),
        (with_header("q", *LABELS[:-1], "V14"), "line 2: the column 'V14' must say whether it is function 14a or 14b"),
        (with_header("q", *LABELS[:-2]), "line 2: the header has no column for function 13a or 14a"),
        ([",".join(map(repr, row)) for row in np.vstack([Q, VALUES]).tolist()], "line 1: .* transpose"),
        (rows()[:3], "from 4 to 10,001 values of q, not 3"),
        (["nothing"], "no rows of numbers"),
    ],
)
def test_a_mistake_is_refused_with_its_line(lines, message, read):
    with pytest.raises(ValueError, match=f"mine.csv: .*{message}"):
        read(lines)


def test_the_limits_on_the_size(tmp_path):
    path = tmp_path / "large.txt"
    q = np.arange(10_002) / 100
    table = np.vstack([q, av18.Poles()(q)]).T
    np.savetxt(path, table[:-1])
    assert av18.tabulated(path).coefficient_count == 24 * 10_001
    np.savetxt(path, table)
    with pytest.raises(ValueError, match="10,001 values of q, not 10,002"):
        av18.tabulated(path)
    path.write_bytes(b" " * 20_000_001)
    with pytest.raises(ValueError, match="at most 20 MB"):
        av18.tabulated(path)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([(Q, VALUES.T)], r"values must have shape \(24, 8\)"),
        ([(Q[::-1], VALUES)], r"q\[1\]: q must rise"),
        ([(Q + 1, VALUES)], r"q\[0\]: the table must begin at q = 0"),
        ([(Q, np.where(Q == 1, np.nan, VALUES))], r"values\[0, 3\] is nan"),
        ([(Q, 1j * VALUES)], "real numbers"),
        ([VALUES], "source must be"),
        ([(Q, VALUES), 2], "degree must be one of 1, 3"),
    ],
)
def test_bad_arrays_are_refused(arguments, message):
    with pytest.raises(ValueError, match=message):
        av18.tabulated(*arguments)


def test_the_natural_order_without_a_header_is_noticed(read):
    expected = r"column 10 is read as function 9b, but looks like function 9a; column 11 .* 10b, .* 9b; .* 13 more"
    with pytest.warns(UserWarning, match=expected):
        read(rows(["q", *NATURAL]))


def test_a_header_that_misnames_two_columns_is_noticed(read):
    with pytest.warns(UserWarning, match="column 3 is read as function 1, but looks like function 2; column 2 is"):
        read(with_header("q", "2", "1", *LABELS[2:]))


def test_another_sign_or_normalisation_is_noticed(read):
    signs = np.where(np.array(LABELS) == "6", -1, 1)[:, None]
    with pytest.warns(UserWarning, match=r"mine.csv: column 7 looks like function 6 times -1\. Compare your signs"):
        read(rows(values=signs * VALUES))
    with pytest.warns(UserWarning, match="column 2 looks like function 1 times 248; .* and so on for 21 more"):
        read(rows(values=(2 * np.pi) ** 3 * VALUES))


def test_every_swap_of_two_functions_is_noticed():
    for first, second in np.transpose(np.triu_indices(24, 1)):
        values = VALUES.copy()
        values[[first, second]] = VALUES[[second, first]]
        with pytest.warns(UserWarning, match=f"function {LABELS[first]}, but looks like function {LABELS[second]};"):
            av18.tabulated((Q, 1.001 * values))


@pytest.mark.parametrize(
    "q", [Q, *(np.linspace(0, end, count) for end, count in ((200, 4), (0.5, 9), (1, 11), (30, 301)))], ids=len
)
def test_a_right_table_that_is_coarse_or_perturbed_gives_no_warning(q):
    values = av18.Transform()(q)
    noise = np.random.default_rng(0).normal(size=(20, *values.shape))
    tables = [
        values,
        av18.Rational.paper()(q),
        av18.Rational(15)(q),
        av18.Poles(8)(q),
        *(factor * values for factor in np.linspace(0.8, 1.2, 81)),
        *(values * (1 + 0.03 * noise)),
    ]
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        for table in tables:
            av18.tabulated((q, table))
    assert not [str(warning.message) for warning in caught]


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda form: pickle.loads(pickle.dumps(form))])
def test_a_copy_needs_no_file_and_has_its_own_degree(duplicate, read, tmp_path):
    form = read(rows())
    before = form(1.5)
    (tmp_path / "mine.csv").unlink()
    twin = duplicate(form)
    assert_is_the_table(twin)
    assert str(twin) == "tabulated('mine.csv', degree=1)"
    assert twin.snapshot() == form.snapshot()
    twin.degree = 3
    assert (twin(1.5) != before).all()
    assert (form(1.5) == before).all()


def test_it_keeps_its_own_copy_of_the_arrays_and_differs_from_another_table():
    values = VALUES.copy()
    form = av18.tabulated((Q, values))
    values *= 1.001
    assert_is_the_table(form)
    assert form.snapshot() != av18.tabulated((Q, values)).snapshot()
