/* The same sum for one function. */
static double single(double q, double a, double b, int terms, const double c[][1])
{
    const double x = (2.0 * q - a - b) / (b - a);
    double sum = 0.0, t = 1.0, before = x;
    for (int n = 0; n < terms; n++) {
        const double next = 2.0 * x * t - before;
        sum += c[n][0] * t;
        before = t;
        t = next;
    }
    return sum;
}
