#include "material/mazars.h"

#include <math.h>

#include "base/alloc.h"
#include "base/simd.h"
#include "numeric/vmath.h"

enum { CHUNK = 128 };

/* Keeps ratios of strains defined at zero strain; its square is still a normal number. */
static const double TINY = 1e-100;
/* Exponents below this give nothing, and would leave the fast path of the exponential. */
static const double LEAST_EXPONENT = -100;

BP_INLINE double larger(double a, double b)
{
	return a > b ? a : b;
}

BP_INLINE double exponent(double B, double kappa, double ed0)
{
	return larger(-B * (kappa - ed0), LEAST_EXPONENT);
}

BP_INLINE double clipped(double D)
{
	const double positive = larger(D, 0);

	return positive < 1 ? positive : 1;
}

/* One branch of the law before clipping, with decay = exp(-B (kappa - ed0)) and
 * ratio = ed0 / kappa. Written so that it is exactly 0 at the threshold. */
BP_INLINE double branch(double A, double ratio, double decay)
{
	return (1 - A) * (1 - ratio) + A * (1 - decay);
}

/* Its slope in kappa, which is 0 where D is clipped. */
BP_INLINE double branch_slope(double A, double B, double ratio, double decay, double ed0)
{
	const double D = branch(A, ratio, decay);
	const double slope = (1 - A) * ratio * ratio * (1 / ed0) + A * B * decay;

	return ((D > 0) & (D < 1)) ? slope : 0;
}

/* Without shear a point is wholly in tension or in compression: one exponential will do. */
BP_VECTORISED static void uniaxial(struct bp_mazars law, size_t n, const double *strain,
				   const double *committed, struct bp_damage out)
{
	const double lateral = sqrt(2) * law.nu;
	const double At = law.At, Bt = law.Bt, Ac = law.Ac, Bc = law.Bc, ed0 = law.ed0;
	double *decay = out.D;

#pragma omp simd
	for (size_t i = 0; i < n; i++) {
		const double equivalent = larger(strain[i], -lateral * strain[i]);
		const double kappa = larger(larger(equivalent, committed[i]), ed0);

		out.kappa[i] = kappa;
		decay[i] = exponent(strain[i] >= 0 ? Bt : Bc, kappa, ed0);
	}
	bp_vexp(n, decay, decay);
#pragma omp simd
	for (size_t i = 0; i < n; i++) {
		const double A = strain[i] >= 0 ? At : Ac, B = strain[i] >= 0 ? Bt : Bc;
		const double direction = strain[i] >= 0 ? 1 : -lateral;
		const double ratio = ed0 / out.kappa[i];
		const double slope = direction * branch_slope(A, B, ratio, decay[i], ed0);

		out.D_strain[i] = direction * strain[i] >= out.kappa[i] ? slope : 0;
		out.D[i] = clipped(branch(A, ratio, decay[i]));
	}
}

void bp_mazars_uniaxial(const struct bp_mazars *law, size_t n, const double *strain,
			const double *committed, const struct bp_damage *out)
{
	uniaxial(*law, n, strain, committed, *out);
}

BP_VECTORISED static void sheared(struct bp_mazars law, size_t n, const double *strain,
				  double shear, const double *committed, struct bp_damage out)
{
	const double nu = law.nu, half = (1 + nu) / 2, ed0 = law.ed0;
	const double At = law.At, Bt = law.Bt, Ac = law.Ac, Bc = law.Bc;
	double radius[CHUNK], equivalent[CHUNK], decay[2 * CHUNK];

	/* Of the principal strains only the first, and the lateral one, can be positive. */
#pragma omp simd
	for (size_t i = 0; i < n; i++) {
		const double centre = half * strain[i], lateral = larger(-nu * strain[i], 0);
		const double R = sqrt(centre * centre + shear * shear / 4 + TINY * TINY);
		const double first = (1 - half) * strain[i] + R;

		radius[i] = R;
		equivalent[i] = sqrt(first * first + lateral * lateral);
		out.kappa[i] = larger(larger(equivalent[i], committed[i]), ed0);
		decay[i] = exponent(Bt, out.kappa[i], ed0);
		decay[n + i] = exponent(Bc, out.kappa[i], ed0);
	}
	bp_vexp(2 * n, decay, decay);
#pragma omp simd
	for (size_t i = 0; i < n; i++) {
		const double R = radius[i], over_R = 1 / R, ratio = ed0 / out.kappa[i];
		const double R_strain = half * half * strain[i] * over_R;
		const double R_shear = shear / 4 * over_R;
		const double first = (1 - half) * strain[i] + R;
		const double lateral = larger(-nu * strain[i], 0);
		/* Perego's weight of tension, from the principal effective stresses s1 and s2. */
		const double s1 = R + half * strain[i], s2 = half * strain[i] - R;
		const double over_sum = 1 / (s1 - 2 * nu * s2), weight = s1 * over_sum;
		const double weight_rate = 4 * nu * half * over_sum * over_sum;
		const double Dt = clipped(branch(At, ratio, decay[i]));
		const double Dc = clipped(branch(Ac, ratio, decay[n + i]));
		const double slope = weight * branch_slope(At, Bt, ratio, decay[i], ed0) +
				     (1 - weight) * branch_slope(Ac, Bc, ratio, decay[n + i], ed0);
		const double per_kappa = slope * ratio * (1 / ed0);
		const double growth = equivalent[i] >= out.kappa[i] ? per_kappa : 0;

		out.D[i] = weight * Dt + (1 - weight) * Dc;
		out.D_strain[i] = growth * (first * (1 - half + R_strain) - nu * lateral) +
				  (Dt - Dc) * weight_rate * (R - strain[i] * R_strain);
		out.D_shear[i] = (growth * first - (Dt - Dc) * weight_rate * strain[i]) * R_shear;
	}
}

void bp_mazars_sheared(const struct bp_mazars *law, size_t n, const double *strain, double shear,
		       const double *committed, const struct bp_damage *out)
{
	for (size_t i = 0; i < n; i += CHUNK) {
		const struct bp_damage part = { out->kappa + i, out->D + i, out->D_strain + i,
						out->D_shear + i };

		sheared(*law, bp_min_size(CHUNK, n - i), strain + i, shear, committed + i, part);
	}
}

double bp_mazars_peak(const struct bp_mazars *law)
{
	return law->E / (sqrt(2) * law->nu) *
	       (law->ed0 * (1 - law->Ac) + law->Ac / law->Bc * exp(law->Bc * law->ed0 - 1));
}
