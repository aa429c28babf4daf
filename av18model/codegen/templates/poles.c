    if (q > $end)
        return;
    const double z = q * q;
    double basis[$count];
    for (int j = 0; j < $singles; j++)
        basis[j] = 1.0 / (z + m2[j]);
    for (int j = $singles; j < $middle; j++) {
        const double u = z + m2[j], w = m2[j + $pairs], inverse = 1.0 / (u * u + w * w);
        basis[j] = u * inverse;
        basis[j + $pairs] = w * inverse;
    }
    for (int j = 0; j < $count; j++)
        for (int m = 0; m < 24; m++)
            v[m] += c[j][m] * basis[j];
