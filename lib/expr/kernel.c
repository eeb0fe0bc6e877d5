/* Every kernel passes NaN on, so that a failed evaluation cannot turn into a valid number. */
#include "expr/kernel.h"

#include <math.h>
#include <string.h>

#include "base/alloc.h"
#include "base/number.h"
#include "base/simd.h"
#include "numeric/normal.h"
#include "numeric/vmath.h"

#define KERNEL(name)                                                                               \
	static void name(size_t n, const double *a, __attribute__((unused)) const double *b,       \
			 __attribute__((unused)) const double *c, double *y)
#define VECTOR(name, value)                                                                        \
	BP_VECTORISED KERNEL(name)                                                                 \
	{                                                                                          \
		_Pragma("omp simd") for (size_t i = 0; i < n; i++) y[i] = (value);                 \
	}
#define SCALAR(name, value)                                                                        \
	KERNEL(name)                                                                               \
	{                                                                                          \
		for (size_t i = 0; i < n; i++)                                                     \
			y[i] = (value);                                                            \
	}
#define ARRAY(name, function)                                                                      \
	KERNEL(name)                                                                               \
	{                                                                                          \
		function(n, a, y);                                                                 \
	}
#define UNLESS_NAN(value) (isunordered(a[i], b[i]) ? NAN : (value))
#define TRUTH(condition) UNLESS_NAN((condition) ? 1.0 : 0.0)

static double log_gamma(double x)
{
	int sign;

	return lgamma_r(x, &sign);
}

/* With the sign of the divisor. */
static double modulo(double x, double divisor)
{
	const double rest = fmod(x, divisor);

	return rest != 0 && (rest < 0) != (divisor < 0) ? rest + divisor : rest;
}

/* clang-format off */
VECTOR(run_copy, a[i])
VECTOR(run_add, a[i] + b[i])
VECTOR(run_subtract, a[i] - b[i])
VECTOR(run_multiply, a[i] * b[i])
VECTOR(run_divide, a[i] / b[i])
VECTOR(run_negate, -a[i])
VECTOR(run_less, TRUTH(a[i] < b[i]))
VECTOR(run_at_most, TRUTH(a[i] <= b[i]))
VECTOR(run_greater, TRUTH(a[i] > b[i]))
VECTOR(run_at_least, TRUTH(a[i] >= b[i]))
VECTOR(run_equal, TRUTH(a[i] == b[i]))
VECTOR(run_unequal, TRUTH(a[i] != b[i]))
VECTOR(run_and, TRUTH((a[i] != 0) & (b[i] != 0)))
VECTOR(run_or, TRUTH((a[i] != 0) | (b[i] != 0)))
VECTOR(run_not, isnan(a[i]) ? NAN : a[i] == 0 ? 1.0 : 0.0)
VECTOR(run_min, UNLESS_NAN(a[i] < b[i] ? a[i] : b[i]))
VECTOR(run_max, UNLESS_NAN(a[i] > b[i] ? a[i] : b[i]))
VECTOR(run_abs, fabs(a[i]))
VECTOR(run_sqrt, sqrt(a[i]))
VECTOR(run_sign, a[i] > 0 ? 1.0 : a[i] < 0 ? -1.0 : a[i])
VECTOR(run_isnan, isnan(a[i]) ? 1.0 : 0.0)
VECTOR(run_isfinite, fabs(a[i]) < INFINITY ? 1.0 : 0.0)
VECTOR(run_floor, floor(a[i]))
VECTOR(run_ceil, ceil(a[i]))
VECTOR(run_radians, a[i] * (BP_PI / 180))
VECTOR(run_degrees, a[i] * (180 / BP_PI))
ARRAY(run_exp, bp_vexp)
ARRAY(run_expm1, bp_vexpm1)
ARRAY(run_log, bp_vlog)
ARRAY(run_log1p, bp_vlog1p)
ARRAY(run_sin, bp_vsin)
ARRAY(run_cos, bp_vcos)
ARRAY(run_tanh, bp_vtanh)
ARRAY(run_erfc, bp_verfc)
ARRAY(run_Phi, bp_vPhi)
ARRAY(run_Phiinv, bp_vPhiinv)
SCALAR(run_phi, bp_normal_density(a[i]))
SCALAR(run_round, round(a[i]))
SCALAR(run_trunc, trunc(a[i]))
SCALAR(run_cbrt, cbrt(a[i]))
SCALAR(run_log10, log10(a[i]))
SCALAR(run_log2, log2(a[i]))
SCALAR(run_tan, tan(a[i]))
SCALAR(run_asin, asin(a[i]))
SCALAR(run_acos, acos(a[i]))
SCALAR(run_atan, atan(a[i]))
SCALAR(run_sinh, sinh(a[i]))
SCALAR(run_cosh, cosh(a[i]))
SCALAR(run_asinh, asinh(a[i]))
SCALAR(run_acosh, acosh(a[i]))
SCALAR(run_atanh, atanh(a[i]))
SCALAR(run_erf, erf(a[i]))
SCALAR(run_gamma, tgamma(a[i]))
SCALAR(run_lgamma, log_gamma(a[i]))
SCALAR(run_atan2, atan2(a[i], b[i]))
SCALAR(run_hypot, UNLESS_NAN(hypot(a[i], b[i])))
SCALAR(run_mod, modulo(a[i], b[i]))

BP_VECTORISED KERNEL(run_if)
{
#pragma omp simd
	for (size_t i = 0; i < n; i++) {
		const double yes = b[i], no = c[i];

		y[i] = isnan(a[i]) ? NAN : a[i] != 0 ? yes : no;
	}
}

/* In C, pow(NaN, 0) and pow(1, NaN) are 1. */
KERNEL(run_pow)
{
	double power[64];

	for (size_t first = 0; first < n; first += BP_COUNT(power)) {
		const size_t count = bp_min_size(BP_COUNT(power), n - first);

		bp_vpow(count, a + first, b + first, power);
		for (size_t i = first; i < first + count; i++)
			y[i] = UNLESS_NAN(power[i - first]);
	}
}

const struct bp_kernel bp_kernels[] = {
	{ "+", 2, run_add },            { "-", 2, run_subtract },
	{ "*", 2, run_multiply },       { "/", 2, run_divide },
	{ "(-)", 1, run_negate },       { "(=)", 1, run_copy },
	{ "<", 2, run_less },           { "<=", 2, run_at_most },
	{ ">", 2, run_greater },        { ">=", 2, run_at_least },
	{ "==", 2, run_equal },         { "!=", 2, run_unequal },
	{ "&&", 2, run_and },           { "||", 2, run_or },
	{ "!", 1, run_not },            { "if", 3, run_if },
	{ "min", 2, run_min },          { "max", 2, run_max },
	{ "abs", 1, run_abs },          { "sign", 1, run_sign },
	{ "sqrt", 1, run_sqrt },        { "cbrt", 1, run_cbrt },
	{ "pow", 2, run_pow },          { "hypot", 2, run_hypot },
	{ "exp", 1, run_exp },          { "expm1", 1, run_expm1 },
	{ "log", 1, run_log },          { "ln", 1, run_log },
	{ "log10", 1, run_log10 },      { "log2", 1, run_log2 },
	{ "log1p", 1, run_log1p },      { "mod", 2, run_mod },
	{ "sin", 1, run_sin },          { "asin", 1, run_asin },
	{ "cos", 1, run_cos },          { "acos", 1, run_acos },
	{ "tan", 1, run_tan },          { "atan", 1, run_atan },
	{ "sinh", 1, run_sinh },        { "asinh", 1, run_asinh },
	{ "cosh", 1, run_cosh },        { "acosh", 1, run_acosh },
	{ "tanh", 1, run_tanh },        { "atanh", 1, run_atanh },
	{ "atan2", 2, run_atan2 },      { "phi", 1, run_phi },
	{ "Phi", 1, run_Phi },          { "Phiinv", 1, run_Phiinv },
	{ "erf", 1, run_erf },          { "erfc", 1, run_erfc },
	{ "gamma", 1, run_gamma },      { "lgamma", 1, run_lgamma },
	{ "floor", 1, run_floor },      { "ceil", 1, run_ceil },
	{ "round", 1, run_round },      { "trunc", 1, run_trunc },
	{ "isnan", 1, run_isnan },      { "isfinite", 1, run_isfinite },
	{ "radians", 1, run_radians },  { "degrees", 1, run_degrees },
	{ 0 },
};
/* clang-format on */

const struct bp_kernel *bp_kernel_find(const char *name)
{
	for (const struct bp_kernel *k = bp_kernels; k->name; k++)
		if (k->name[0] == name[0] && strcmp(k->name, name) == 0)
			return k;
	return NULL;
}
