/* The `fenv` back end: Rump's algorithm in portable C, with libc switching the mode. */

#include <fenv.h>
#include <float.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#ifndef FE_TOWARDZERO
#error "the target has no round-toward-zero mode"
#endif
#if FLT_EVAL_METHOD != 0 && FLT_EVAL_METHOD != 16
#error "the target evaluates float or double with excess precision"
#endif
#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__)
#error "fast-math flags would reorder the algorithm"
#endif

typedef void loop(const void *src, void *dst, size_t len);

/* `Job` in fenv.rs. */
struct job {
    loop *body;
    const void *src;
    void *dst;
    size_t len;
};

/* Runs a job in round-toward-zero. Unless build.rs knows that this libc can be trusted to, the
 * caller clears the other modes first, and restores all of them afterwards. */
void ufp_fenv_run(const struct job *job)
{
    /* Compilers move arithmetic across fesetround, even with -frounding-math. They cannot move
     * it out of a function that they cannot identify. */
    loop *volatile opaque = job->body;

#ifdef UFP_LIBC_RESTORES
    fenv_t caller;
    fegetenv(&caller);
    fesetenv(FE_DFL_ENV); /* Masks traps and ends flush-to-zero; fesetround does neither. */
#endif
    fesetround(FE_TOWARDZERO);
    opaque(job->src, job->dst, job->len);
#ifdef UFP_LIBC_RESTORES
    fesetenv(&caller);
#endif
}

/* A soft-float libc may declare rounding modes that have no effect. */
void ufp_fenv_probe(const void *unused, void *supported, size_t len)
{
    volatile double one = 1, smallest_normal = DBL_MIN;
    volatile double below_one = one - smallest_normal, subnormal = smallest_normal / 2;

    (void)unused, (void)len;
    *(bool *)supported = below_one < one && -one + smallest_normal > -one && subnormal > 0;
}

/* One exported loop. `unit` maps the bits of a positive finite number or +0. Infinity and NaN
 * stay off the FPU, since some FPUs drop a NaN's payload. */
#define KERNEL(unit, bits, infinity, quiet)                                                      \
    void ufp_fenv_##unit(const void *src, void *dst, size_t len)                                 \
    {                                                                                            \
        for (size_t i = 0; i < len; i++) {                                                       \
            bits x = ((const bits *)src)[i] & ((bits)-1 >> 1);                                   \
            ((bits *)dst)[i] = x < infinity ? unit(x) : x == infinity ? x : x | quiet;           \
        }                                                                                        \
    }

/* The three kernels of one type; docs/algorithms.md explains the formulas. */
#define KERNELS(type, real, bits, epsilon, huge, infinity, quiet)                                \
    static real type##_from_bits(bits x)                                                         \
    {                                                                                            \
        real f;                                                                                  \
        memcpy(&f, &x, sizeof f);                                                                \
        return f;                                                                                \
    }                                                                                            \
    static bits type##_to_bits(real f)                                                           \
    {                                                                                            \
        bits x;                                                                                  \
        memcpy(&x, &f, sizeof x);                                                                \
        return x;                                                                                \
    }                                                                                            \
    static bits rump_##type(bits x, real phi)                                                    \
    {                                                                                            \
        const real p1 = 1 - epsilon / 2;                                                         \
        real q = phi * type##_from_bits(x);                                                      \
        real r = p1 * q;                                                                         \
        return type##_to_bits(q - r);                                                            \
    }                                                                                            \
    static bits ufp_##type(bits x)                                                               \
    {                                                                                            \
        return x < type##_to_bits(huge) ? rump_##type(x, 1 / epsilon + 1) : x & infinity;        \
    }                                                                                            \
    static bits ulp_##type(bits x)                                                               \
    {                                                                                            \
        return rump_##type(x, 1 + epsilon);                                                      \
    }                                                                                            \
    static bits uls_##type(bits x)                                                               \
    {                                                                                            \
        bits rest = x & ~infinity ? x & (x - 1) : 0;                                             \
        return type##_to_bits(type##_from_bits(x) - type##_from_bits(rest));                     \
    }                                                                                            \
    KERNEL(ufp_##type, bits, infinity, quiet)                                                    \
    KERNEL(ulp_##type, bits, infinity, quiet)                                                    \
    KERNEL(uls_##type, bits, infinity, quiet)

KERNELS(f64, double, uint64_t, DBL_EPSILON, 0x1p971, 0x7ff0000000000000u, 0x8000000000000u)
KERNELS(f32, float, uint32_t, FLT_EPSILON, 0x1p104f, 0x7f800000u, 0x400000u)
