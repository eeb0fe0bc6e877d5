#include "surrogate/kernel.h"

#include <math.h>

#include "base/alloc.h"
#include "base/simd.h"
#include "numeric/vmath.h"

enum { LANES = 8, CHUNK = 256 };

/* exp(-300) is nothing, and its square is not yet one of the slow subnormal numbers. */
static const double FARTHEST = 300;

BP_VECTORISED static void add_squares(size_t n, const double *x, double centre, double *r2)
{
#pragma omp simd
	for (size_t i = 0; i < n; i++)
		r2[i] += (x[i] - centre) * (x[i] - centre);
}

BP_VECTORISED static void add_four_squares(size_t n, const double *x, size_t stride,
					   const double *centre, size_t step, double *r2)
{
	const double c0 = centre[0], c1 = centre[step], c2 = centre[2 * step],
		     c3 = centre[3 * step];

#pragma omp simd
	for (size_t i = 0; i < n; i++) {
		const double a = x[i] - c0, b = x[stride + i] - c1;
		const double c = x[2 * stride + i] - c2, d = x[3 * stride + i] - c3;

		r2[i] += (a * a + b * b) + (c * c + d * d);
	}
}

void bp_squared_distances(size_t n, size_t d, const double *points, size_t stride,
			  const double *point, size_t point_stride, double *r2)
{
	size_t j = 0;

	for (size_t i = 0; i < n; i++)
		r2[i] = 0;
	for (; j + 4 <= d; j += 4)
		add_four_squares(n, points + j * stride, stride, point + j * point_stride,
				 point_stride, r2);
	for (; j < d; j++)
		add_squares(n, points + j * stride, point[j * point_stride], r2);
}

BP_INLINE double capped(double exponent)
{
	return exponent > FARTHEST ? FARTHEST : exponent;
}

/* Every kernel is a polynomial in some a(r) times exp(-a). This gives -a. */
BP_VECTORISED static void exponents(enum bp_gp_kernel kernel, double power, size_t n,
				    const double *r2, double *minus_a)
{
	const double factor = kernel == BP_GP_MATERN52 ? 5 : kernel == BP_GP_MATERN32 ? 3 : 1;

	if (kernel == BP_GP_GAUSSIAN) {
#pragma omp simd
		for (size_t i = 0; i < n; i++)
			minus_a[i] = -capped(r2[i] / 2);
	} else if (kernel == BP_GP_POWER) {
		for (size_t i = 0; i < n; i++)
			minus_a[i] = -capped(pow(r2[i], power / 2) / 2);
	} else {
#pragma omp simd
		for (size_t i = 0; i < n; i++)
			minus_a[i] = -capped(sqrt(factor * r2[i]));
	}
}

BP_VECTORISED static void slopes(enum bp_gp_kernel kernel, double power, size_t n, const double *r2,
				 const double *minus_a, const double *decay, double *slope)
{
	if (kernel == BP_GP_EXPONENTIAL || kernel == BP_GP_POWER) {
		const double order = kernel == BP_GP_POWER ? power : 1;

		for (size_t i = 0; i < n; i++)
			slope[i] = r2[i] > 0 ? -order * minus_a[i] / r2[i] * decay[i] : 0;
	} else {
		const double constant = kernel == BP_GP_MATERN52   ? 5.0 / 3
					: kernel == BP_GP_MATERN32 ? 3
								   : 1;
		const double linear = kernel == BP_GP_MATERN52 ? 5.0 / 3 : 0;

#pragma omp simd
		for (size_t i = 0; i < n; i++)
			slope[i] = (constant - linear * minus_a[i]) * decay[i];
	}
}

BP_VECTORISED static void correlations(enum bp_gp_kernel kernel, size_t n, const double *minus_a,
				       const double *decay, double *k)
{
	const double linear = kernel == BP_GP_MATERN32 || kernel == BP_GP_MATERN52;
	const double square = kernel == BP_GP_MATERN52 ? 1.0 / 3 : 0;

#pragma omp simd
	for (size_t i = 0; i < n; i++)
		k[i] = (1 + minus_a[i] * (square * minus_a[i] - linear)) * decay[i];
}

void bp_correlate(enum bp_gp_kernel kernel, double power, size_t n, double *values, double *slope)
{
	_Alignas(64) double minus_a[CHUNK], decay[CHUNK];

	for (size_t first = 0; first < n; first += CHUNK) {
		const size_t count = bp_min_size(CHUNK, n - first);

		exponents(kernel, power, count, values + first, minus_a);
		bp_vexp(count, minus_a, decay);
		if (slope)
			slopes(kernel, power, count, values + first, minus_a, decay, slope + first);
		correlations(kernel, count, minus_a, decay, values + first);
	}
}

BP_VECTORISED static double dot(size_t n, const double *a, const double *b)
{
	double lane[LANES] = { 0 }, sum = 0;
	size_t i = 0;

	for (; i + LANES <= n; i += LANES)
#pragma omp simd
		for (size_t k = 0; k < LANES; k++)
			lane[k] += a[i + k] * b[i + k];
	for (; i < n; i++)
		sum += a[i] * b[i];
	for (size_t k = 0; k < LANES; k++)
		sum += lane[k];
	return sum;
}

double bp_ordered_dot(size_t n, const double *a, const double *b)
{
	return dot(n, a, b);
}

BP_VECTORISED static double weighted_squares(size_t n, const double *weight, const double *x,
					     double centre)
{
	double sum = 0;

#pragma omp simd reduction(+ : sum)
	for (size_t i = 0; i < n; i++)
		sum += weight[i] * (x[i] - centre) * (x[i] - centre);
	return sum;
}

double bp_weighted_squares(size_t n, const double *weight, const double *x, double centre)
{
	return weighted_squares(n, weight, x, centre);
}
