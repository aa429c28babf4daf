# The singlet, and the triplet's x, y and z states.
_SINGLET = np.array([0, 1, -1, 0]) / np.sqrt(2)
_TRIPLET = np.array([[-1, 1j, 0], [0, 0, 1], [0, 0, 1], [1, 1j, 0]]) / np.sqrt(2)
_GAUSS = {order: np.polynomial.legendre.leggauss(order) for order in _ORDERS}


def _parts(f, tz, isospin, spin, q2, overlap, normal2):
    """Return the multiple of the unit matrix, and the sums of the functions: $sums."""
    s = (np.equal.outer(range(7), _STRUCTURE) * _FACTOR[2 * (tz + 1 if isospin else 3) + spin]) @ f
    unit = s[0] + 2 * overlap * s[3] - normal2 * s[5]
    return unit + spin * (overlap * s[4] - 2 * q2 * s[1] - normal2 * s[6]), s


def _potential(k_out, k_in, tz, isospin):
    known = tz in (-1, 0, 1) and (isospin == 1 or isospin == tz == 0)
    if not (known and all(np.hypot.reduce(k) <= _VECTOR_LIMIT * (1 + 1e-14) for k in (k_out, k_in))):
        return np.full((4, 4), complex(np.nan, np.nan))
    q, n = k_out - k_in, np.cross(k_in, k_out)
    f = av18_coefficients(np.sqrt(q @ q))
    (singlet, _), (alpha, s) = (_parts(f, int(tz), isospin, spin, q @ q, k_out @ k_in, n @ n) for spin in (0, 1))
    triplet = alpha * np.eye(3) + 6 * s[1] * np.outer(q, q) + s[6] * np.outer(n, n)
    triplet += s[2] * np.outer(k_in, k_out) + (s[4] - s[2]) * np.outer(k_out, k_in)
    return singlet * np.outer(_SINGLET, _SINGLET) + _TRIPLET @ triplet @ _TRIPLET.conj().T


def _rule(first, smaller, j):
    """Return nodes t and their weights, for q = first + 2 smaller t. That stays well defined when a momentum is 0."""
    last, nodes, weights = first + 2 * smaller, [[]], [[]]
    for low, high, count in _PANELS:
        if (first < high or last == high == _PANELS[-1][1]) and (last > low or first >= low):
            t_low = (low - first) / (2 * smaller) if first < low else 0.0
            span = max(0.0, ((high - first) / (2 * smaller) if last > high else 1.0) - t_low)
            needed = count * np.sqrt(2 * smaller * span / (high - low)) + (j + 4) * np.sqrt(span) + 3
            pieces = 1 + int(needed / max(_GAUSS))
            x, w = _GAUSS[min((order for order in _GAUSS if order >= needed), default=max(_GAUSS))]
            nodes += [t_low + span * (piece + (x + 1) / 2) / pieces for piece in range(pieces)]
            weights += [span * w / (2 * pieces)] * pieces
    return np.concatenate(nodes), np.concatenate(weights)


def _partial_waves(a, b, j, tz):
    if not (0 <= a <= _WAVE_LIMIT and 0 <= b <= _WAVE_LIMIT and j in range(_J_LIMIT + 1) and tz in (-1, 0, 1)):
        return np.full(6, np.nan)
    j, tz, smaller, larger = int(j), int(tz), min(a, b), max(a, b)
    t, weights = _rule(larger - smaller, smaller, j)
    ratio = smaller / larger if larger else 1.0
    reduced, q = 1 - ratio + 2 * ratio * t, larger - smaller + 2 * smaller * t
    y, weights = t * (reduced + (1 - ratio)), 4 * np.pi * reduced * weights
    x, sine2, ab, f = 1 - y, y * (2 - y), a * b, av18_coefficients(q)
    legendre, norm, normal2 = np.polynomial.Legendre.basis(j), 1 / max(1, j * (j + 1)), ab * ab * sine2
    p, slope = weights * legendre(x), weights * legendre.deriv()(x)
    tau = j * (j + 1) * p - x * slope

    def parts(isospin, spin):
        return _parts(f * (isospin or tz == 0), tz, isospin, spin, q * q, ab * x, normal2)

    def transverse(alpha, s, in_plane, normal):
        return norm * (in_plane @ (alpha * x + (6 * s[1] - s[2]) * ab * sine2) + normal @ (alpha + s[6] * normal2))

    (alpha, s), along_out, along_in = parts(1 - j % 2, 1), a - b + b * y, a - b - a * y
    ll = p @ (alpha * x + 6 * s[1] * along_out * along_in + (s[4] - s[2] * sine2) * ab)
    le = np.sqrt(norm) * (slope * sine2) @ (alpha + 6 * s[1] * along_out * a + s[2] * ab * x)
    el = np.sqrt(norm) * (slope * sine2) @ (alpha - 6 * s[1] * along_in * b + s[2] * ab * x)
    turn = np.array([[np.sqrt(j), np.sqrt(j + 1)], [-np.sqrt(j + 1), np.sqrt(j)]]) / np.sqrt(2 * j + 1)
    coupled = turn @ [[ll, le], [el, transverse(alpha, s, tau, slope)]] @ turn.T
    return np.array([p @ parts(1 - j % 2, 0)[0], transverse(*parts(j % 2, 1), slope, tau), *coupled.ravel()])


def av18_potential(k_out, k_in, tz, isospin):
    """Return <k_out|V|k_in> in MeV fm^3."""
    each = np.vectorize(_potential, [complex], signature="(n),(n),(),()->(a,a)")
    with np.errstate(invalid="ignore"):
        return each(np.asarray(k_out, float), np.asarray(k_in, float), tz, isospin)


def av18_partial_waves(k_out, k_in, j, tz):
    """Return the six partial waves of one j in MeV fm^3."""
    each = np.vectorize(_partial_waves, [float], signature="(),(),(),()->(n)")
    with np.errstate(invalid="ignore"):
        return each(np.asarray(k_out, float), np.asarray(k_in, float), j, tz)
