#include <math.h> /* for NAN alone */

$definitions
void av18_coefficients(double q, double v[24])
{
    for (int m = 0; m < 24; m++)
        v[m] = q >= 0.0 ? 0.0 : NAN;
$body}
