/* The sum of c[n][m] T_n(x) for all 24 functions m, where x runs from -1 to 1 over [a, b]. */
static void series(double q, double a, double b, int terms, const double c[][24], double v[24])
{
    const double x = (2.0 * q - a - b) / (b - a);
    /* Eight functions at a time, so that their sums stay in registers. */
    for (int m = 0; m < 24; m += 8) {
        double s0 = 0.0, s1 = 0.0, s2 = 0.0, s3 = 0.0, s4 = 0.0, s5 = 0.0, s6 = 0.0, s7 = 0.0;
        double t = 1.0, before = x;
        for (int n = 0; n < terms; n++) {
            const double *row = c[n] + m, next = 2.0 * x * t - before;
            s0 += row[0] * t, s1 += row[1] * t, s2 += row[2] * t, s3 += row[3] * t;
            s4 += row[4] * t, s5 += row[5] * t, s6 += row[6] * t, s7 += row[7] * t;
            before = t;
            t = next;
        }
        v[m] = s0, v[m + 1] = s1, v[m + 2] = s2, v[m + 3] = s3;
        v[m + 4] = s4, v[m + 5] = s5, v[m + 6] = s6, v[m + 7] = s7;
    }
}
