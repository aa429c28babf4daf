def av18_coefficients(q):
    """Return the 24 functions at q in fm^-1, in the order of LABELS."""
    q = np.asarray(q, dtype=float)
    flat = q.ravel()
    v = np.zeros((24, flat.size))
    v[:, ~(flat >= 0)] = np.nan
    for a, b, closed, rows, c in _PIECES:
        inside = (flat >= a) & ((flat <= b) if closed else (flat < b))
        x = (2 * flat[inside] - a - b) / (b - a)
        v[rows, inside] = np.transpose(np.polynomial.chebyshev.chebvander(x, len(c) - 1) @ np.array(c))
    return v.reshape(24, *q.shape)
