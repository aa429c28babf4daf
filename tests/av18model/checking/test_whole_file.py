"""A pass must mean that the whole file is right."""

import numpy as np
import pytest

import av18model as av18
from tests.support import as_text, wrapped

MESH = av18.gauss_mesh([0, 2, 8], 4)
K, W, N = MESH.k, MESH.weights, 8
PAIRS = [one.ravel() for one in np.meshgrid(K, K, indexing="ij")]
HBAR_C = 197.327053
NO_POWER_OF_I = np.array([[1, -1], [-1, 1]])[..., None, None]
ZERO = np.zeros((1, 1, N, N))


def wave(channel, pair="np", **options):
    return av18.partial_wave(channel, K, pair=pair, **options)


def rows(*matrices):
    return np.column_stack([*PAIRS, *np.concatenate([np.reshape(matrix, (-1, N * N)) for matrix in matrices])])


def passes(checks):
    return all(check.recognised and check.error <= 1e-4 for check in checks)


def reports(checks):
    return "\n".join(map(str, checks))


@pytest.fixture
def checked(tmp_path):
    def check(text, **options):
        (tmp_path / "v.dat").write_text(text, encoding="utf-8")
        return av18.check_matrices(tmp_path / "v.dat", **options)

    return check


@pytest.mark.parametrize("constant", [0.0, 1.0])
@pytest.mark.parametrize("blocks", [[(1, 1)], [(0, 1), (1, 0)], [(0, 0), (0, 1), (1, 0)]], ids=str)
def test_a_constant_block_fails_and_is_named_however_small_it_should_be(blocks, constant):
    k = K / 400
    matrix = av18.partial_wave("3S1", k)
    for block in blocks:
        matrix[block] = constant
    [check] = av18.check_matrices(matrix, k, channel="3S1", tolerance=100)
    waves = ("³S₁", "³D₁")
    [sentence] = [line for line in str(check).split("\n") if line.startswith("The block")]
    assert not check.recognised and all(f"⟨{waves[a]}|V|{waves[b]}⟩" in sentence for a, b in blocks)


RIGHT_SETS = {
    "J = 0": [wave("1S0"), ZERO, wave("3P0"), ZERO, ZERO, ZERO],
    "J = 0 with ³P₀ as the triplet": [wave("1S0"), wave("3P0"), ZERO, ZERO, ZERO, ZERO],
    "J = 1 for nn": [ZERO, wave("3P1", "nn"), ZERO, ZERO, ZERO, ZERO],
    "J = 2 for pp": [wave("1D2", "pp"), ZERO, wave("3P2", "pp")],
    "J = 2 for np": [wave("1D2"), wave("3D2"), wave("3P2")],
    "³P₀ in the columns of a coupled channel": [ZERO, ZERO, ZERO, wave("3P0")],
}


@pytest.mark.parametrize("name", RIGHT_SETS)
def test_zeros_are_right_where_no_wave_exists(name):
    checks = av18.check_matrices(rows(*RIGHT_SETS[name]))
    assert passes(checks)
    assert ("of zeros" in reports(checks)) == any(matrix is ZERO for matrix in RIGHT_SETS[name])


WRONG_SETS = {
    "The ³P₀ channel holds only zeros": [wave("1S0"), *[ZERO] * 5],
    "The ¹S₀ channel holds only zeros": [ZERO, ZERO, wave("3P0", "pp"), *[ZERO] * 3],
    "The ³D₂ channel holds only zeros": [wave("1D2"), ZERO, wave("3P2")],
    "The ³S₁–³D₁ channel holds only zeros": [wave("1P1"), wave("3P1"), *[ZERO] * 4],
    "The ³P₂–³F₂ channel holds only zeros": [wave("1D2", "nn"), *[ZERO] * 5],
    "This channel holds V(k, k′) × π/2 with": [wave("1P1") * np.pi / 2, wave("3P1"), wave("3S1")],
    "This channel holds V(k, k′) × k k′ with": [wave("1P1"), wave("3P1"), wave("3S1") * np.outer(K, K)],
    "¹D₂ has J = 2 beside waves with J = 1": [wave("1D2"), wave("3P1"), wave("3S1")],
    "³P₁ is there twice": [wave("3P1"), wave("3P1"), wave("3S1")],
    "³P₀ is there twice": [wave("1S0"), wave("3P0"), wave("3P0"), *[ZERO] * 3],
    "stands in the column of an uncoupled wave": [wave("1P1"), wave("3S1")[0, 0], wave("3S1")],
    "³P₁ is for nn beside np": [wave("1P1"), wave("3P1", "nn"), wave("3S1")],
    "³P₁ is with the electromagnetic terms": [wave("1P1"), wave("3P1", em=True), wave("3S1")],
    "is cut at 30.0 fm, and another wave at 10.0 fm": [
        wave("1D2", "pp", em=True, coulomb_radius=10),
        ZERO,
        wave("3P2", "pp", em=True, coulomb_radius=30),
    ],
}


@pytest.mark.parametrize("words", WRONG_SETS)
def test_the_six_waves_must_be_those_of_one_j_in_one_convention(words):
    checks = av18.check_matrices(rows(*WRONG_SETS[words]))
    assert not passes(checks) and words in reports(checks)


def test_a_channel_that_was_asked_for_fails_if_it_is_zeros_and_the_others_are_named():
    table = rows(wave("1P1"), ZERO, wave("3S1"))
    assert not passes(av18.check_matrices(table, channel="3P1"))
    [check] = av18.check_matrices(table, channel="1P1")
    assert passes([check]) and "2 other matrices (³P₁ and ³S₁–³D₁)" in str(check)


def test_indices_and_names_fix_the_places_of_the_blocks(checked):
    exchanged = wave("3S1").transpose(1, 0, 2, 3)
    for array in (exchanged, exchanged.transpose(2, 3, 0, 1)):
        checks = av18.check_matrices(array, MESH)
        assert not passes(checks) and "off-diagonal blocks are exchanged" in reports(checks)
    assert not passes(checked("k kp V11 V12 V21 V22\n" + as_text(rows(exchanged))))
    assert not passes(checked("k kp 3S1 3S1-3D1 3D1-3S1 3D1\n" + as_text(rows(wave("3S1")[::-1, ::-1]))))
    assert not passes(checked("k kp 3D1 3S1\n" + as_text(rows(exchanged[0, 0], exchanged[1, 1]))))
    # These say nothing against the numbers.
    assert passes(av18.check_matrices(wave("3S1")[::-1, ::-1], MESH))
    assert passes(av18.check_matrices(rows(exchanged)))
    assert passes(checked("k kp V11 V21 V12 V22\n" + as_text(rows(exchanged))))
    assert passes(checked("k' k V11 V12 V21 V22\n" + as_text(rows(exchanged))))


@pytest.mark.parametrize(
    ("comment", "words"),
    [
        ("# channel: 3P1\n# pair: nn", ""),
        ("# channel: unknown, pair: any", ""),
        ("# channel: 3P0", "says that this is ³P₀, but its numbers are those of ³P₁"),
        ("# Channel = 3P2-3F2, pair: nn", "says that this is ³P₂–³F₂"),
        ("# channel: 3P1, pair: pp", "says that the pair is pp, but its numbers are those of nn"),
        ("# pair: neutron-proton", "says that the pair is np"),
        ("k kp 1P1", "says that this is ¹P₁"),
    ],
)
def test_a_comment_must_agree_with_the_numbers(comment, words, checked):
    [check] = checked(f"{comment}\n{as_text(rows(wave('3P1', 'nn')))}")
    assert (check.channel, check.pair, check.recognised) == ("3P1", "nn", not words) and words in str(check)


def test_a_comment_is_not_contradicted_by_too_few_digits(checked):
    [check] = checked("# pair: pp\n" + as_text(rows(wave("3F3", "nn")), format="%.2e"))
    assert check.recognised and check.pair is None


def test_comments_on_six_waves_and_in_an_npz_file_must_agree_too(checked, tmp_path):
    six = as_text(rows(wave("1P1"), wave("3P1"), wave("3S1")))
    assert passes(checked(f"# channel: 3P1\n{six}")) and not passes(checked(f"# channel: 3P2\n{six}"))
    np.savez(tmp_path / "v.npz", matrix=wave("1S0"), k=K, pair="nn")
    assert not passes(av18.check_matrices(tmp_path / "v.npz"))


def test_several_channels_must_share_their_convention_and_none_may_be_zeros(checked):
    def file(*matrices):
        return "".join(f"# next\n{as_text(rows(matrix))}" for matrix in matrices)

    # Each pair may divide by its own ħ²/m.
    assert passes(checked(file(wave("1S0") / 41.47108, wave("1S0", "pp") * 938.27231 / HBAR_C**2)))
    assert not passes(checked(file(wave("1S0"), 2 * wave("3P0"))))
    assert not passes(checked(file(wave("1S0"), ZERO)))
    assert not passes(checked(file(wave("3S1"), wave("3P2") * NO_POWER_OF_I)))
    (ss, sd), (ds, dd) = wave("3S1")
    assert passes(checked(file(ss, sd, ds, dd))) and not passes(checked(file(ss, sd, -ds, dd)))
    assert "these very numbers twice" in reports(checked(file(ss, sd, sd, dd)))
    assert not passes(checked(file(wave("1S0"), wave("1S0"))))


def test_an_element_that_the_convention_makes_zero_must_be_zero():
    k = np.linspace(0, 5, 11)
    matrix = av18.partial_wave("1S0", k) * np.outer(k, k)
    matrix[0, 0, 0, 4] = 3.0
    [check] = av18.check_matrices(matrix, k)
    assert not check.recognised and "the file has 3.0 there" in str(check)


def as_one_square(matrix):
    return np.block([list(row) for row in matrix])


def under_labels(write):
    return lambda matrices: "".join(f"# next\n{write(matrix)}" for matrix in matrices)


# Each turns a list of channels into a file's text, or into an array.
LAYOUTS = {
    "rows": under_labels(lambda matrix: as_text(rows(matrix))),
    "rows with labels and weights": under_labels(
        lambda matrix: as_text(np.column_stack([np.ones(N * N), rows(matrix), np.repeat(W, N), np.tile(W, N)]))
    ),
    "squares": under_labels(lambda matrix: as_text(as_one_square(matrix))),
    "plain runs": under_labels(lambda matrix: wrapped(as_one_square(matrix), 3)),
    "brackets": under_labels(lambda matrix: f"{as_one_square(matrix).tolist()}\n"),
    "six waves": lambda matrices: as_text(rows(*matrices)),
    "array": lambda matrices: matrices[0],
}
CONSTANTS = [1, np.pi / 2 / 41.47108, 2 / 41.47108, HBAR_C**-3, (2 * np.pi) ** 3]
FUNCTIONS = [1, np.outer(K, K), np.outer(np.sqrt(W) * K, np.sqrt(W) * K), W * K**2]


def spoilt(matrix, random):
    """Return the matrix with one element, row or block wrong by 1.5 to 3000 times the tolerance, or made zero."""
    block = tuple(random.integers(len(matrix), size=2))
    row, column = random.integers(N, size=2)
    part = [(*block, row, column), (*block, row), block][random.integers(3)]
    size = 1e-4 * np.abs(matrix).max() * 10 ** random.uniform(0.18, 3.5)
    values = matrix[part]
    changes = [size * np.ones_like(values), size * values / np.abs(values).max(), size * np.sign(values - 0.1)]
    # A file of nothing but zeros is refused before it can fail.
    if np.abs(values).max() > size and values.size < matrix.size:
        changes.append(-values)
    result = matrix.copy()
    result[part] += changes[random.integers(len(changes))]
    return result


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(42))
def test_a_right_file_passes_and_does_not_once_any_part_is_spoilt(seed, checked):
    random = np.random.default_rng(seed)
    layout = list(LAYOUTS)[seed % len(LAYOUTS)]
    pair = "np" if layout == "six waves" else str(random.choice(["np", "pp", "nn"]))
    options = {"pair": pair, "em": bool(random.integers(2)), "coulomb_radius": random.uniform(8, 40)}
    every = av18.partial_waves(K, j_max=3, **options)
    if layout == "six waves":
        j = str(random.integers(1, 4))
        names = [name for name in every if name.endswith(j)]
    else:
        names = random.choice(list(every), 1 if layout == "array" else random.integers(1, 3), replace=False)
    factor = random.choice(CONSTANTS) * FUNCTIONS[random.integers(len(FUNCTIONS))]
    signs = NO_POWER_OF_I if random.integers(2) else np.ones((2, 2, 1, 1))

    def check(matrices):
        source = LAYOUTS[layout]([factor * signs[: len(one), : len(one)] * one for one in matrices])
        return checked(source, mesh=MESH) if isinstance(source, str) else av18.check_matrices(source, MESH)

    matrices = [every[name] for name in names]
    assert passes(check(matrices))
    victim = random.integers(len(matrices))
    matrices[victim] = spoilt(matrices[victim], random)
    assert not passes(check(matrices))
