#include "material/failure.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

static bool is_positive(double x)
{
	return x > 0 && isfinite(x);
}

const char *bp_envelope_set(struct bp_envelope *envelope, const struct bp_strengths *strengths)
{
	if (!is_positive(strengths->Xt))
		return "the strength Xt must be positive";
	if (!is_positive(strengths->Xc))
		return "the strength Xc must be positive (give its magnitude)";
	if (!is_positive(strengths->Yt))
		return "the strength Yt must be positive";
	if (!is_positive(strengths->Yc))
		return "the strength Yc must be positive (give its magnitude)";
	if (!is_positive(strengths->S))
		return "the strength S must be positive";
	if (!is_positive(strengths->S23))
		return "the strength S23 must be positive";
	if (!(fabs(strengths->interaction) < 1))
		return "interaction must lie between -1 and 1, or the Tsai-Wu envelope is open";

	envelope->xt = 1 / strengths->Xt;
	envelope->xc = 1 / strengths->Xc;
	envelope->yt = 1 / strengths->Yt;
	envelope->yc = 1 / strengths->Yc;
	envelope->s = 1 / strengths->S;
	envelope->st = 1 / strengths->S23;
	envelope->f12 = strengths->interaction *
			sqrt(envelope->xt * envelope->xc * envelope->yt * envelope->yc);
	return NULL;
}

/* The positive root of a r^2 + b r = 1, for a >= 0, in the form that does not cancel. */
static double positive_root(double a, double b)
{
	const double root = sqrt(b * b + 4 * a);

	return b < 0 ? (root - b) / (2 * a) : 2 / (root + b);
}

/* Unlike fmax, passes NaN on. */
static double larger(double a, double b)
{
	return a > b || isnan(a) ? a : b;
}

/* Tsai and Wu (1971), J. Composite Materials 5, 58-80. */
static double tsai_wu(const struct bp_envelope *f, const double stress[3])
{
	const double s1 = stress[0], s2 = stress[1], shear = stress[2] * f->s;

	return positive_root(f->xt * f->xc * s1 * s1 + f->yt * f->yc * s2 * s2 + shear * shear +
				     2 * f->f12 * s1 * s2,
			     (f->xt - f->xc) * s1 + (f->yt - f->yc) * s2);
}

/* Azzi and Tsai (1965), with each strength chosen by the sign of its stress. */
static double tsai_hill(const struct bp_envelope *f, const double stress[3])
{
	const double x = stress[0] < 0 ? f->xc : f->xt, y = stress[1] < 0 ? f->yc : f->yt;
	const double across = stress[1] * y, shear = stress[2] * f->s;

	return 1 /
	       sqrt(stress[0] * (stress[0] - stress[1]) * x * x + across * across + shear * shear);
}

static double max_stress(const struct bp_envelope *f, const double stress[3])
{
	const double along = fabs(stress[0]) * (stress[0] < 0 ? f->xc : f->xt);
	const double across = fabs(stress[1]) * (stress[1] < 0 ? f->yc : f->yt);

	return 1 / larger(larger(along, across), fabs(stress[2]) * f->s);
}

/* Hashin (1980), J. Applied Mechanics 47, 329-334: the lesser of a fibre and a matrix mode. */
static double hashin(const struct bp_envelope *f, const double stress[3])
{
	const double s1 = stress[0], s2 = stress[1];
	const double shear2 = stress[2] * f->s * stress[2] * f->s;
	const double fibre = s1 < 0 ? -s1 * f->xc : sqrt(s1 * f->xt * s1 * f->xt + shear2);
	double matrix;

	if (s2 < 0) {
		const double quadratic = f->st * f->st / 4;

		matrix = 1 / positive_root(quadratic * s2 * s2 + shear2,
					   (quadratic / f->yc - f->yc) * s2);
	} else {
		matrix = sqrt(s2 * f->yt * s2 * f->yt + shear2);
	}
	return 1 / larger(fibre, matrix);
}

const struct bp_criterion bp_criteria[BP_CRITERION_COUNT] = {
	{ .name = "tsai_wu", .ratio = tsai_wu },
	{ .name = "tsai_hill", .ratio = tsai_hill },
	{ .name = "max_stress", .ratio = max_stress },
	{ .name = "hashin", .ratio = hashin },
};

const struct bp_criterion *bp_criterion_find(const char *name)
{
	for (size_t i = 0; i < BP_CRITERION_COUNT; i++)
		if (strcmp(bp_criteria[i].name, name) == 0)
			return &bp_criteria[i];
	return NULL;
}
