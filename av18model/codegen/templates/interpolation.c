    if (!(q >= 0.0 && q <= knot[$last]))
        return;
    /* Find the two knots that q lies between. */
    int low = 0, high = $last;
    while (high - low > 1) {
        const int middle = (low + high) / 2;
        if (q < knot[middle])
            high = middle;
        else
            low = middle;
    }
    const double h = knot[high] - knot[low];
    const double b = (q - knot[low]) / h;
    const double a = 1.0 - b;
    for (int m = 0; m < 24; m++)
        v[m] = a * table[low][m] + b * table[high][m];
