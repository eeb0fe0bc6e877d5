#include "numeric/normal.h"

#include <math.h>

#include "base/alloc.h"
#include "base/simd.h"
#include "numeric/vmath.h"

enum { CHUNK = 256 };

static const double root_half = 0x1.6a09e667f3bcdp-1;
/* 1/sqrt(2) as 26 leading bits and the rest. */
static const double root_half_high = 0x1.6a09e68p-1, root_half_low = -0x1.80c4336f74d05p-29;

double bp_normal_density(double u)
{
	return 0.3989422804014326779 * exp(-0.5 * u * u);
}

/* Phi(u) = erfc(z)/2 with z = -u/sqrt(2). Rounding z by dz changes erfc by the factor
 * 1 - 2 z dz, which matters in the tail; dz comes exactly from splitting both factors. */
BP_VECTORISED static void Phi_chunk(size_t n, const double *u, double *p)
{
	double z[CHUNK], factor[CHUNK];

#pragma omp simd
	for (size_t i = 0; i < n; i++) {
		const double x = -u[i], spread = x * 134217729.0;
		const double high = spread - (spread - x), low = x - high;

		z[i] = x * root_half;
		const double dz =
			(high * root_half_high - z[i]) + low * root_half_high + x * root_half_low;

		factor[i] = z[i] > 1 && z[i] < 30 ? 0.5 - z[i] * dz : 0.5;
	}
	bp_verfc(n, z, z);
#pragma omp simd
	for (size_t i = 0; i < n; i++)
		p[i] = z[i] * factor[i];
}

void bp_vPhi(size_t n, const double *u, double *p)
{
	for (size_t i = 0; i < n; i += CHUNK)
		Phi_chunk(bp_min_size(CHUNK, n - i), u + i, p + i);
}

double bp_Phi(double u)
{
	bp_vPhi(1, &u, &u);
	return u;
}

/* The quantile is three rational functions, with the coefficients of M. J. Wichura, Algorithm
 * AS 241, Applied Statistics 37 (1988): numerator, then denominator, in rising powers. */
static const double centre[2][8] = {
	{ 3.387132872796366608, 133.14166789178437745, 1971.5909503065514427, 13731.693765509461125,
	  45921.953931549871457, 67265.770927008700853, 33430.575583588128105,
	  2509.0809287301226727 },
	{ 1, 42.313330701600911252, 687.1870074920579083, 5394.1960214247511077,
	  21213.794301586595867, 39307.89580009271061, 28729.085735721942674,
	  5226.495278852854561 },
};
static const double near_tail[2][8] = {
	{ 1.42343711074968357734, 4.6303378461565452959, 5.7694972214606914055,
	  3.64784832476320460504, 1.27045825245236838258, 0.24178072517745061177,
	  0.0227238449892691845833, 7.7454501427834140764e-4 },
	{ 1, 2.05319162663775882187, 1.6763848301838038494, 0.68976733498510000455,
	  0.14810397642748007459, 0.0151986665636164571966, 5.475938084995344946e-4,
	  1.05075007164441684324e-9 },
};
static const double far_tail[2][8] = {
	{ 6.6579046435011037772, 5.4637849111641143699, 1.7848265399172913358,
	  0.29656057182850489123, 0.026532189526576123093, 0.0012426609473880784386,
	  2.71155556874348757815e-5, 2.01033439929228813265e-7 },
	{ 1, 0.59983220655588793769, 0.13692988092273580531, 0.0148753612908506148525,
	  7.868691311456132591e-4, 1.8463183175100546818e-5, 1.4215117583164458887e-7,
	  2.04426310338993978564e-15 },
};

BP_INLINE double polynomial(const double c[8], double r)
{
	return ((((((c[7] * r + c[6]) * r + c[5]) * r + c[4]) * r + c[3]) * r + c[2]) * r + c[1]) *
		       r +
	       c[0];
}

BP_INLINE double rational(const double c[2][8], double r)
{
	return polynomial(c[0], r) / polynomial(c[1], r);
}

/* The 15 % of values in the tails are gathered, so that only they pay for a logarithm. */
BP_VECTORISED static void Phiinv_chunk(size_t n, const double *p, double *u)
{
	double tail[CHUNK], r[CHUNK], size[CHUNK];
	size_t at[CHUNK], ntail = 0;

	for (size_t i = 0; i < n; i++) {
		at[ntail] = i;
		tail[ntail] = p[i];
		ntail += fabs(p[i] - 0.5) > 0.425;
	}
#pragma omp simd
	for (size_t i = 0; i < n; i++) {
		const double q = p[i] - 0.5;

		u[i] = q * rational(centre, 0.180625 - q * q);
	}
	if (!ntail)
		return;
#pragma omp simd
	for (size_t k = 0; k < ntail; k++)
		r[k] = tail[k] < 0.5 ? tail[k] : 1 - tail[k];
	bp_vlog(ntail, r, r);
#pragma omp simd
	for (size_t k = 0; k < ntail; k++) {
		r[k] = sqrt(-r[k]);
		size[k] = rational(near_tail, r[k] - 1.6);
	}
	for (size_t k = 0; k < ntail; k++) {
		if (r[k] > 5)
			size[k] = isinf(r[k]) ? INFINITY : rational(far_tail, r[k] - 5);
		u[at[k]] = copysign(size[k], tail[k] - 0.5);
	}
}

void bp_vPhiinv(size_t n, const double *p, double *u)
{
	for (size_t i = 0; i < n; i += CHUNK)
		Phiinv_chunk(bp_min_size(CHUNK, n - i), p + i, u + i);
}

double bp_Phiinv(double p)
{
	bp_vPhiinv(1, &p, &p);
	return p;
}
