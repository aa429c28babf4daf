def av18_coefficients(q):
    """Return the 24 functions at q in fm^-1, in the order of LABELS."""
    q = np.asarray(q, dtype=float)
    z = np.where(q >= 0, np.clip(q, 0, _END) ** 2, np.nan).ravel()
    real, a, w = np.split(np.transpose(_M2), _SPLITS)
    u = z + a
    basis = np.concatenate([1 / (z + real), u / (u * u + w * w), w / (u * u + w * w)])
    basis[:, q.ravel() > _END] = 0
    return (np.transpose(_C) @ basis).reshape(24, *q.shape)
