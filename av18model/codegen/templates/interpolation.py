def av18_coefficients(q):
    """Return the 24 functions at q in fm^-1, in the order of LABELS."""
    q = np.asarray(q, dtype=float)
    flat = q.ravel()
    knot = _KNOT[0]
    held = np.clip(flat, 0, knot[-1])
    high = np.clip(np.searchsorted(knot, held, side="right"), 1, knot.size - 1)
    low = high - 1
    h = knot[high] - knot[low]
    b = (held - knot[low]) / h
    a = 1 - b
    v = a * _TABLE[low].T + b * _TABLE[high].T
    if _CURVATURE is not None:
        v -= a * b * h * h / 6 * ((1 + a) * _CURVATURE[low].T + (1 + b) * _CURVATURE[high].T)
    v[:, flat > knot[-1]] = 0
    v[:, ~(flat >= 0)] = np.nan
    return v.reshape(24, *q.shape)
