/* Sets each bit of the FPU's control register in turn, and checks that a job still gets IEEE 754's
 * round-toward-zero and that the register comes back as it was. */

#define UFP_LIBC_RESTORES
#include "../src/backend/fenv.c"

#include <fpu_control.h>
#include <stdio.h>

int main(void)
{
    /* A subnormal, the largest number, a signalling NaN, and their ulps. */
    const uint64_t xs[] = {3, 0x7fefffffffffffff, 0x7ff0000000000005};
    const uint64_t want[] = {1, 0x7ca0000000000000, 0x7ff8000000000005};
    int tried = 0, failed = 0;
    fpu_control_t initial, before, after;

    _FPU_GETCW(initial);
    for (int bit = 0; bit < 32; bit++) {
        uint64_t got[3] = {0};
        bool supported = false;
        fpu_control_t changed = initial ^ 1u << bit;

        if (_FPU_RESERVED & 1u << bit)
            continue;
        _FPU_SETCW(changed);
        _FPU_GETCW(before);
        ufp_fenv_run(&(struct job){ufp_fenv_probe, NULL, &supported, 0});
        ufp_fenv_run(&(struct job){ufp_fenv_ulp_f64, xs, got, 3});
        _FPU_GETCW(after);
        _FPU_SETCW(initial);

        tried += before != initial;
        if (!supported || before != after || memcmp(got, want, sizeof got)) {
            printf("wrong with bit %d: %#x became %#x\n", bit, before, after);
            failed++;
        }
    }
    printf("%d environments, %d wrong\n", tried, failed);
    return failed || !tried;
}
