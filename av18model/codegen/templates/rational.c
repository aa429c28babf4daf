/* Add first * sum of c[n * width + m] p_n(x) to v[place[m]], with p_0 = 1 and
   p_(n+1) = (step[n][0] x + step[n][1]) p_n - step[n][2] p_(n-1): Jacobi polynomials. */
static void family(double x, double first, int terms, int width, const int place[],
                   const double step[][3], const double c[], double v[24])
{
    double p = first, before = 0.0;
    for (int n = 0; n < terms; n++) {
        const double next = (step[n][0] * x + step[n][1]) * p - step[n][2] * before;
        for (int m = 0; m < width; m++)
            v[place[m]] += c[n * width + m] * p;
        before = p;
        p = next;
    }
}
