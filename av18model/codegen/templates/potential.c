/* The square root by Newton's method, which spares the caller -lm. */
static double root(double x)
{
    double scale = 1.0, y;
    if (!(x > 0.0))
        return 0.0;
    while (x > 2.0)
        x *= 0.25, scale *= 2.0;
    while (x < 0.5)
        x *= 4.0, scale *= 0.5;
    y = 0.5 * (1.0 + x);
    for (int i = 0; i < 4; i++)
        y = 0.5 * (y + x / y);
    return scale * y;
}

/* Add the 24 functions up into: $sums. */
static void gather(const double f[24], int tz, int isospin, int spin, double s[7])
{
    const double *row = factor[2 * (isospin ? tz + 1 : 3) + spin];
$gathering}

static double singlet_part(const double s[7], double overlap, double normal2)
{
    return s[0] + 2.0 * overlap * s[3] - normal2 * s[5];
}

static double alpha_part(const double s[7], double q2, double overlap, double normal2)
{
    return singlet_part(s, overlap, normal2) - 2.0 * q2 * s[1] + overlap * s[4] - normal2 * s[6];
}

static double dot(const double a[3], const double b[3])
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

void av18_potential(const double k_out[3], const double k_in[3], int tz, int isospin, double re[4][4], double im[4][4])
{
    /* The singlet, and the triplet's x, y and z states, times the root of 2. */
    static const double zero[4] = {0, 1, -1, 0};
    static const double u_re[4][3] = {{-1, 0, 0}, {0, 0, 1}, {0, 0, 1}, {1, 0, 0}};
    static const double u_im[4][3] = {{0, 1, 0}, {0, 0, 0}, {0, 0, 0}, {0, 1, 0}};
    const double most = $vector_limit * $vector_limit * (1.0 + 2e-14), overlap = dot(k_out, k_in);
    const int known = tz >= -1 && tz <= 1 && (isospin == 1 || (isospin == 0 && tz == 0));
    double q[3], n[3], f[24], s[7], singlet, alpha;
    for (int a = 0; a < 4; a++)
        for (int b = 0; b < 4; b++)
            re[a][b] = im[a][b] = NAN;
    if (!(known && dot(k_out, k_out) <= most && dot(k_in, k_in) <= most))
        return;
    for (int i = 0; i < 3; i++) {
        q[i] = k_out[i] - k_in[i];
        n[i] = k_in[(i + 1) % 3] * k_out[(i + 2) % 3] - k_in[(i + 2) % 3] * k_out[(i + 1) % 3];
    }
    av18_coefficients(root(dot(q, q)), f);
    gather(f, tz, isospin, 0, s);
    singlet = singlet_part(s, overlap, dot(n, n));
    gather(f, tz, isospin, 1, s);
    alpha = alpha_part(s, dot(q, q), overlap, dot(n, n));
    for (int a = 0; a < 4; a++)
        for (int b = 0; b < 4; b++)
            re[a][b] = 0.5 * singlet * zero[a] * zero[b], im[a][b] = 0.0;
    for (int i = 0; i < 3; i++)
        for (int m = 0; m < 3; m++) {
            const double w = 0.5 * ((i == m ? alpha : 0.0) + 6.0 * s[1] * q[i] * q[m] + s[2] * k_in[i] * k_out[m]
                                    + (s[4] - s[2]) * k_out[i] * k_in[m] + s[6] * n[i] * n[m]);
            for (int a = 0; a < 4; a++)
                for (int b = 0; b < 4; b++) {
                    re[a][b] += w * (u_re[a][i] * u_re[b][m] + u_im[a][i] * u_im[b][m]);
                    im[a][b] += w * (u_im[a][i] * u_re[b][m] - u_re[a][i] * u_im[b][m]);
                }
        }
}

/* Add one node to the sums for the singlet and for mm, ll, le, el and ee. */
static void add_node(double a, double b, int j, int tz, double q, double y, double weight, double sum[6])
{
    const double x = 1.0 - y, sine2 = y * (2.0 - y), ab = a * b, normal2 = ab * ab * sine2;
    double f[24], s[7], p = 1.0, before = 0.0, slope = 0.0, tau, alpha, across;
    av18_coefficients(q, f);
    for (int l = 0; l < j; l++) {
        const double next = ((2 * l + 1) * x * p - l * before) / (l + 1);
        slope = x * slope + (l + 1) * p;
        before = p;
        p = next;
    }
    tau = weight * (j * (j + 1) * p - x * slope), p *= weight, slope *= weight;
    if (j % 2 == 0 || tz == 0) {
        const double along_out = a - b + b * y, along_in = a - b - a * y;
        gather(f, tz, 1 - j % 2, 0, s);
        sum[0] += p * singlet_part(s, ab * x, normal2);
        gather(f, tz, 1 - j % 2, 1, s);
        alpha = alpha_part(s, q * q, ab * x, normal2);
        across = alpha * x + (6.0 * s[1] - s[2]) * ab * sine2;
        sum[2] += p * (alpha * x + 6.0 * s[1] * along_out * along_in + (s[4] - s[2] * sine2) * ab);
        sum[3] += slope * sine2 * (alpha + 6.0 * s[1] * along_out * a + s[2] * ab * x);
        sum[4] += slope * sine2 * (alpha - 6.0 * s[1] * along_in * b + s[2] * ab * x);
        sum[5] += tau * across + slope * (alpha + s[6] * normal2);
    }
    if (j > 0 && (j % 2 == 1 || tz == 0)) {
        gather(f, tz, j % 2, 1, s);
        alpha = alpha_part(s, q * q, ab * x, normal2);
        across = alpha * x + (6.0 * s[1] - s[2]) * ab * sine2;
        sum[1] += slope * across + tau * (alpha + s[6] * normal2);
    }
}

void av18_partial_waves(double k_out, double k_in, int j, int tz, double v[6])
{
    const double larger = k_out > k_in ? k_out : k_in, smaller = k_out > k_in ? k_in : k_out;
    const double first = larger - smaller, last = larger + smaller, ratio = larger > 0.0 ? smaller / larger : 1.0;
    double sum[6] = {0, 0, 0, 0, 0, 0}, norm, lower, upper, mixed;
    for (int i = 0; i < 6; i++)
        v[i] = NAN;
    if (!(k_out >= 0.0 && k_in >= 0.0 && larger <= $wave_limit && j >= 0 && j <= $j_limit && tz >= -1 && tz <= 1))
        return;
    for (int at = 0; at < $panels; at++) {
        /* q = first + 2 smaller t, with t from 0 to 1, stays well defined when a momentum is 0. */
        const double low = panel[at][0], high = panel[at][1];
        if (!((first < high || (last == high && at == $panels - 1)) && (last > low || first >= low)))
            continue;
        const double t_low = first < low ? (low - first) / (2.0 * smaller) : 0.0;
        const double span = (last > high ? (high - first) / (2.0 * smaller) : 1.0) - t_low;
        const double needed = panel[at][2] * root(2.0 * smaller * span / (high - low)) + (j + 4) * root(span) + 3.0;
        const int pieces = 1 + (int)(needed / $largest_order);
        int rule = 0, start = 0;
        while (order[rule] < (pieces > 1 ? $largest_order : needed))
            start += order[rule++];
        for (int piece = 0; piece < pieces; piece++)
            for (int i = start; i < start + order[rule]; i++) {
                const double t = t_low + span * (piece + gauss[i][0]) / pieces;
                const double reduced = 1.0 - ratio + 2.0 * ratio * t;
                const double weight = 4.0 * 3.141592653589793 * reduced * span * gauss[i][1] / pieces;
                add_node(k_out, k_in, j, tz, first + 2.0 * smaller * t, t * (reduced + (1.0 - ratio)), weight, sum);
            }
    }
    norm = j > 0 ? 1.0 / (j * (j + 1)) : 0.0;
    lower = j / (2.0 * j + 1.0), upper = 1.0 - lower, mixed = root(j * (j + 1.0)) / (2.0 * j + 1.0);
    sum[3] *= root(norm), sum[4] *= root(norm), sum[5] *= norm;
    v[0] = sum[0];
    v[1] = sum[1] * norm;
    v[2] = lower * sum[2] + mixed * (sum[3] + sum[4]) + upper * sum[5];
    v[3] = mixed * (sum[5] - sum[2]) + lower * sum[3] - upper * sum[4];
    v[4] = mixed * (sum[5] - sum[2]) + lower * sum[4] - upper * sum[3];
    v[5] = upper * sum[2] - mixed * (sum[3] + sum[4]) + lower * sum[5];
}
