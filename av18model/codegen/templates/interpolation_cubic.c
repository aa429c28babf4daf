    const double bend = a * b * h * h / 6.0;
    for (int m = 0; m < 24; m++)
        v[m] -= bend * ((1.0 + a) * curvature[low][m] + (1.0 + b) * curvature[high][m]);
