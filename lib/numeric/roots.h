/* roots.h: a root of a function of one variable. */
#ifndef BP_NUMERIC_ROOTS_H
#define BP_NUMERIC_ROOTS_H

typedef double bp_scalar_function(double x, void *context);

/* An interval and the function's values at its ends. */
struct bp_bracket {
	double a, b, fa, fb;
};

/* Narrows a bracket until it is shorter than `tolerance` (0: to rounding). Returns the root, or
 * NaN if fa and fb have the same sign or f gives NaN. Infinite values of f are allowed. */
double bp_root_refine(bp_scalar_function *f, void *context, struct bp_bracket bracket,
		      double tolerance);

/* The same, evaluating f at a and b first. */
double bp_root(bp_scalar_function *f, void *context, double a, double b, double tolerance);

#endif
