/* vector.h: arithmetic on vectors of three components. A result may be one of the operands. */
#ifndef BP_MESH_VECTOR_H
#define BP_MESH_VECTOR_H

#include <math.h>

static inline double bp_dot3(const double a[3], const double b[3])
{
	return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

static inline double bp_norm3(const double a[3])
{
	return sqrt(bp_dot3(a, a));
}

static inline void bp_subtract3(const double a[3], const double b[3], double difference[3])
{
	for (int k = 0; k < 3; k++)
		difference[k] = a[k] - b[k];
}

/* sum += factor a */
static inline void bp_add_scaled3(double factor, const double a[3], double sum[3])
{
	for (int k = 0; k < 3; k++)
		sum[k] += factor * a[k];
}

static inline void bp_cross3(const double a[3], const double b[3], double product[3])
{
	const double x = a[1] * b[2] - a[2] * b[1], y = a[2] * b[0] - a[0] * b[2],
		     z = a[0] * b[1] - a[1] * b[0];

	product[0] = x;
	product[1] = y;
	product[2] = z;
}

/* Scales a to unit length, unless it is zero, and returns the length that it had. */
static inline double bp_normalise3(double a[3])
{
	const double length = bp_norm3(a);

	for (int k = 0; length > 0 && k < 3; k++)
		a[k] /= length;
	return length;
}

#endif
