#include "material/ply.h"

#include <math.h>
#include <stddef.h>

static const double radians_per_degree = 0.017453292519943295;

const char *bp_ply_set_moduli(struct bp_ply *ply, const struct bp_ply_moduli *moduli)
{
	if (!(moduli->E1 > 0 && isfinite(moduli->E1)))
		return "E1 must be positive";
	if (!(moduli->E2 > 0 && isfinite(moduli->E2)))
		return "E2 must be positive";
	if (!(moduli->G12 > 0 && isfinite(moduli->G12)))
		return "G12 must be positive";

	const double margin = moduli->E1 - moduli->nu12 * moduli->nu12 * moduli->E2;
	if (!(margin > 0))
		return "the stiffness is not positive definite: nu12^2 must be below E1/E2";

	const double stiffening = moduli->E1 / margin; /* 1/(1 - nu12 nu21) */
	ply->q11 = moduli->E1 * stiffening;
	ply->q22 = moduli->E2 * stiffening;
	ply->q12 = moduli->nu12 * ply->q22;
	ply->q66 = moduli->G12;
	ply->g13 = moduli->G13;
	ply->g23 = moduli->G23;
	return NULL;
}

/* Quarter turns are taken out first, so that a cross-ply has no coupling terms of round-off. */
void bp_ply_set_angle(struct bp_ply *ply, double degrees)
{
	if (!(fabs(degrees) < 1e9)) {
		ply->cosine = ply->sine = NAN;
		return;
	}
	const long quarters = (long)(degrees / 90 + copysign(0.5, degrees));
	const double rest = (degrees - 90 * (double)quarters) * radians_per_degree;
	const double c = cos(rest), s = sin(rest);
	const double turned[5] = { s, c, -s, -c, s };
	const long turn = (quarters % 4 + 4) % 4;

	ply->sine = turned[turn];
	ply->cosine = turned[turn + 1];
}

/* Te' Q Te, multiplied out (Jones, Mechanics of Composite Materials, chapter 2). */
void bp_ply_stiffness(const struct bp_ply *ply, double stiffness[3][3])
{
	const double cc = ply->cosine * ply->cosine, ss = ply->sine * ply->sine;
	const double cs = ply->cosine * ply->sine;
	const double along = ply->q11 - ply->q12 - 2 * ply->q66;
	const double across = ply->q22 - ply->q12 - 2 * ply->q66;
	const double mixed = (along + across) * cc * ss;

	stiffness[0][0] = ply->q11 * cc + ply->q22 * ss - mixed;
	stiffness[1][1] = ply->q11 * ss + ply->q22 * cc - mixed;
	stiffness[2][2] = ply->q66 + mixed;
	stiffness[0][1] = stiffness[1][0] = ply->q12 + mixed;
	stiffness[0][2] = stiffness[2][0] = (along * cc - across * ss) * cs;
	stiffness[1][2] = stiffness[2][1] = (along * ss - across * cc) * cs;
}

void bp_ply_shear_stiffness(const struct bp_ply *ply, double stiffness[2][2])
{
	const double cc = ply->cosine * ply->cosine, ss = ply->sine * ply->sine;

	stiffness[0][0] = ply->g13 * cc + ply->g23 * ss;
	stiffness[1][1] = ply->g13 * ss + ply->g23 * cc;
	stiffness[0][1] = stiffness[1][0] = (ply->g13 - ply->g23) * ply->cosine * ply->sine;
}
