/* Print the central function at q = 1 fm^-1, and the np 1S0 matrix element between k = 0.5 and 2 fm^-1.
 *
 *   av18 code --language c --potential --out av18.c
 *   gcc av18.c caller.c -o caller
 */
#include <stdio.h>

/* From the top of av18.c. */
void av18_coefficients(double q, double v[24]);
void av18_partial_waves(double k_out, double k_in, int j, int tz, double v[6]);

int main(void)
{
    double functions[24], waves[6];

    av18_coefficients(1.0, functions);
    /* The arguments are the outgoing and the incoming momentum, J, and tz, which is 0 for np. */
    av18_partial_waves(0.5, 2.0, 0, 0, waves);
    printf("%14.8f%14.8f\n", functions[0], waves[0]);
    return 0;
}
