def av18_coefficients(q):
    """Return the 24 functions at q in fm^-1, in the order of LABELS."""
    q = np.asarray(q, dtype=float)
    flat = q.ravel()
    u = np.where(flat >= 0, (_SCALE / np.hypot(_SCALE, flat)) ** 2, np.nan)
    v = np.empty((24, flat.size))
    for order, rows, steps, c in _FAMILIES:
        # u**(l + 2) times the Jacobi polynomials in 1 - 2u, by their recurrence.
        basis = [np.zeros_like(u), u ** (order + 2)]
        for slope, offset, back in steps[:-1]:
            basis.append((slope * (1 - 2 * u) + offset) * basis[-1] - back * basis[-2])
        v[list(rows)] = np.transpose(c) @ np.array(basis[1:])
    return v.reshape(24, *q.shape)
