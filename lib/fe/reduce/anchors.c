/* A mode that is not in the basis leaves no residual, so it needs a guard of its own. Each full
 * solution tells at what load the first such mode buckles. A row is safe from those modes if,
 * beside one of these anchors, no kin's stress is higher by more than any kin's stiffness is. */
#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "fe/reduce/space.h"

enum { CANDIDATES = 3 };

/* A kin with less than this part of the strain energy carries nothing. */
static const double idle = 1e-9;

/* force = (the kin's stiffness on the displacement basis) q; returns q' force. */
static double kin_energy(struct bp_fe_trial *t, size_t k, const double *q, double *force)
{
	const struct bp_fe_kin_terms *kin = &t->space->kin[k];
	int n = (int)t->space->u.count, size = (int)bp_fe_packed(t->space->u.count);

	memset(t->a, 0, (size_t)size * sizeof *t->a);
	for (size_t p = 0; p < kin->terms; p++)
		cblas_daxpy(size, t->weight[k][p], kin->term[p].on_u, 1, t->a, 1);
	cblas_dspmv(CblasColMajor, CblasUpper, n, 1, t->a, q, 1, 0, force, 1);
	return fmax(0, cblas_ddot(n, q, 1, force, 1));
}

/* Stress goes as the root of energy times stiffness. */
static void find_stresses(struct bp_fe_trial *t, double factor, double *q, double *stress)
{
	size_t kins = t->space->model->kins;
	double force[BP_FE_MOST_VECTORS], total = 0;

	for (size_t m = 0; m < BP_FE_MOST_VECTORS; m++)
		q[m] = t->q[1][m] + factor * t->q[0][m];
	for (size_t k = 0; k < kins; k++)
		total += stress[k] = kin_energy(t, k, q, force);
	for (size_t k = 0; k < kins; k++) {
		size_t rank = t->space->kin[k].rank;
		double mean = rank ? cblas_dasum((int)rank, t->stiffness + k * BP_FE_MAX_DOFS, 1) /
					      (double)rank
				   : 1;

		stress[k] = sqrt((stress[k] + idle * total) * mean);
	}
}

void bp_fe_add_anchor(struct bp_fe_space *space, struct bp_fe_trial *t, double factor)
{
	struct bp_fe_anchor *anchor = &space->anchor[space->anchors++];
	size_t kins = space->model->kins;

	anchor->stiffness = bp_copy(t->stiffness, kins, BP_FE_MAX_DOFS * sizeof(double));
	anchor->stress = bp_alloc(kins, sizeof(double));
	find_stresses(t, factor, anchor->q, anchor->stress);
}

static double least_stiffness_ratio(const struct bp_fe_trial *t, const struct bp_fe_anchor *anchor)
{
	double least = INFINITY;

	for (size_t k = 0; k < t->space->model->kins; k++)
		for (size_t i = k * BP_FE_MAX_DOFS; i < k * BP_FE_MAX_DOFS + t->space->kin[k].rank;
		     i++)
			if (t->stiffness[i] < least * anchor->stiffness[i])
				least = t->stiffness[i] / anchor->stiffness[i];
	return least;
}

static bool is_safe(struct bp_fe_trial *t, const struct bp_fe_anchor *anchor, const double *q,
		    const double *stress, double stiffness)
{
	int n = (int)t->space->u.count;
	double force[BP_FE_MOST_VECTORS], total;

	cblas_dspmv(CblasColMajor, CblasUpper, n, 1, t->on_u, q, 1, 0, force, 1);
	total = cblas_ddot(n, q, 1, force, 1);
	for (size_t k = 0; k < t->space->model->kins; k++) {
		double theirs = kin_energy(t, k, anchor->q, force), mine, cosine;
		double shared = cblas_ddot(n, q, 1, force, 1);

		cblas_dspmv(CblasColMajor, CblasUpper, n, 1, t->a, q, 1, 0, force, 1);
		mine = cblas_ddot(n, q, 1, force, 1);
		if (mine <= idle * total)
			continue;
		/* The part of the stress that has another pattern counts in full. */
		cosine = fmin(1, shared / sqrt(mine * theirs));
		if (!(theirs > 0 && cosine > 0.7) ||
		    stress[k] * (cosine + sqrt(1 - cosine * cosine)) >
			    stiffness * anchor->stress[k])
			return false;
	}
	return true;
}

bool bp_fe_is_anchored(struct bp_fe_trial *t, double factor)
{
	const struct bp_fe_space *space = t->space;
	double q[BP_FE_MOST_VECTORS], *stress = t->b;
	double stiffness[BP_FE_MOST_ANCHORS], margin[BP_FE_MOST_ANCHORS];

	find_stresses(t, factor, q, stress);
	for (size_t a = 0; a < space->anchors; a++) {
		double most = 0;

		for (size_t k = 0; k < space->model->kins; k++)
			most = fmax(most, stress[k] / space->anchor[a].stress[k]);
		stiffness[a] = least_stiffness_ratio(t, &space->anchor[a]);
		margin[a] = stiffness[a] / most;
	}
	for (int tries = 0; tries < CANDIDATES && space->anchors > 0; tries++) {
		size_t best = cblas_idamax((int)space->anchors, margin, 1);

		if (!(margin[best] > 1))
			break;
		if (is_safe(t, &space->anchor[best], q, stress, stiffness[best]))
			return true;
		margin[best] = 0;
	}
	return false;
}
