/* kernel.h: the inner loops of the surrogates that weigh training points by distance. */
#ifndef BP_SURROGATE_KERNEL_H
#define BP_SURROGATE_KERNEL_H

#include <stddef.h>

#include "surrogate/options.h"

/* r2[i] = sum over j < d of (points[j * stride + i] - point[j * point_stride])^2, for i < n. */
void bp_squared_distances(size_t n, size_t d, const double *points, size_t stride,
			  const double *point, size_t point_stride, double *r2);

/* Replaces squared distances, in units of the correlation lengths, by correlations k. `slope`,
 * unless NULL, gets -2 dk/d(r^2): then dk/d(log l_j) = slope (dx_j/l_j)^2. */
void bp_correlate(enum bp_gp_kernel kernel, double power, size_t n, double *values, double *slope);

/* The sum of a[i] b[i], with the same bits on every processor. */
double bp_ordered_dot(size_t n, const double *a, const double *b);

/* The sum of weight[i] (x[i] - centre)^2. */
double bp_weighted_squares(size_t n, const double *weight, const double *x, double centre);

#endif
