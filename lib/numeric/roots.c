/* Chandrupatla's method (Advances in Engineering Software 28, 1997): inverse quadratic
 * interpolation where the last three points show it to be safe, bisection elsewhere. */
#include "numeric/roots.h"

#include <float.h>
#include <math.h>

/* Bisection alone narrows any interval of doubles to rounding in fewer steps. */
enum { MAX_STEPS = 4400 };

/* The next point as a fraction of the way from a, the newest, to b; c was last dropped. */
static double next_fraction(const struct bp_bracket *k, double c, double fc)
{
	const double xi = (k->a - k->b) / (c - k->b), phi = (k->fa - k->fb) / (fc - k->fb);

	if (!(phi * phi < xi && (1 - phi) * (1 - phi) < 1 - xi))
		return 0.5;
	return k->fa / (k->fb - k->fa) * fc / (k->fb - fc) +
	       (c - k->a) / (k->b - k->a) * k->fa / (fc - k->fa) * k->fb / (fc - k->fb);
}

double bp_root_refine(bp_scalar_function *f, void *context, struct bp_bracket bracket,
		      double tolerance)
{
	struct bp_bracket *k = &bracket;
	double fraction = 0.5;

	if (k->fa == 0 || k->fb == 0)
		return k->fa == 0 ? k->a : k->b;
	if (isnan(k->fa) || isnan(k->fb) || (k->fa < 0) == (k->fb < 0))
		return NAN;
	for (int step = 0; step < MAX_STEPS; step++) {
		const double x = k->a + fraction * (k->b - k->a), fx = f(x, context);
		double c = k->a, fc = k->fa;

		if (isnan(fx))
			return NAN;
		if ((fx < 0) != (k->fa < 0)) {
			c = k->b;
			fc = k->fb;
			k->b = k->a;
			k->fb = k->fa;
		}
		k->a = x;
		k->fa = fx;

		const double best = fabs(k->fa) < fabs(k->fb) ? k->a : k->b;
		const double least =
			(DBL_EPSILON * fabs(best) + tolerance / 2 + DBL_MIN) / fabs(k->b - k->a);

		if (fx == 0 || least > 0.5)
			return best;
		fraction = fmin(fmax(next_fraction(k, c, fc), least), 1 - least);
	}
	return NAN;
}

double bp_root(bp_scalar_function *f, void *context, double a, double b, double tolerance)
{
	const double fa = f(a, context), fb = f(b, context);

	return bp_root_refine(f, context, (struct bp_bracket){ a, b, fa, fb }, tolerance);
}
