/* Galerkin solutions in the bases, with the sketched residuals that tell how good they are. */
#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

#include "base/simd.h"
#include "fe/reduce/space.h"

enum { Z = BP_FE_SKETCH, GROUP = 4 };

static const double *row_stiffness(void *row, size_t element, size_t which, double *scratch)
{
	(void)which;
	return bp_fe_stiffness(row, element, scratch);
}

static void project_directly(struct bp_fe_trial *t)
{
	const struct bp_fe_basis *v = &t->space->u;
	struct bp_fe_projection p = { .elements = t->row->model->elements,
				      .matrices = 1,
				      .matrix = row_stiffness,
				      .context = t->row,
				      .lefts = v->count,
				      .left = v->vector,
				      .rights = v->count,
				      .right = v->vector };

	bp_fe_project(t->row->model, &p, t->a);
	for (size_t i = 0; i < v->count; i++)
		memcpy(t->on_u + bp_fe_packed(i), t->a + i * v->count, (i + 1) * sizeof(double));
}

/* Several terms at once, since the time goes in reading them. */
BP_VECTORISED static void add_group(size_t n, const float *weight, const float *const *x,
				    float *restrict sum)
{
	const float *a = x[0], *b = x[1], *c = x[2], *d = x[3];

#pragma omp simd
	for (size_t i = 0; i < n; i++)
		sum[i] += (weight[0] * a[i] + weight[1] * b[i]) +
			  (weight[2] * c[i] + weight[3] * d[i]);
}

static void add_terms(struct bp_fe_trial *t, size_t count, const struct bp_fe_term *const *term,
		      float *weight)
{
	size_t size = bp_fe_packed(t->space->modes.count);

	for (size_t i = count; i < GROUP; i++)
		weight[i] = 0;
	for (size_t m = 0; count > 0 && m < t->space->u.count; m++) {
		const float *slice[GROUP];

		for (size_t i = 0; i < GROUP; i++)
			slice[i] = term[i < count ? i : 0]->stressed[m];
		add_group(size, weight, slice, t->stressed + m * size);
	}
}

/* Its terms are many: single precision is enough, and those of no weight are left out. */
static void combine_stressed(struct bp_fe_trial *t)
{
	const struct bp_fe_space *space = t->space;
	const struct bp_fe_term *term[GROUP];
	float weight[GROUP];
	size_t count = 0;

	memset(t->stressed, 0, space->u.count * bp_fe_packed(space->modes.count) * sizeof(float));
	for (size_t k = 0; k < space->model->kins; k++)
		for (size_t p = 0; p < space->kin[k].terms; p++) {
			if (fabs(t->weight[k][p]) < t->negligible[k])
				continue;
			term[count] = &space->kin[k].term[p];
			weight[count++] = (float)t->weight[k][p];
			if (count == GROUP) {
				add_terms(t, count, term, weight);
				count = 0;
			}
		}
	add_terms(t, count, term, weight);
}

static void combine_terms(struct bp_fe_trial *t)
{
	const struct bp_fe_space *space = t->space;
	size_t on_u = bp_fe_packed(space->u.count), on_modes = bp_fe_packed(space->modes.count);

	memset(t->on_u, 0, on_u * sizeof(double));
	memset(t->on_modes, 0, on_modes * sizeof(double));
	for (size_t k = 0; k < space->model->kins; k++)
		for (size_t p = 0; p < space->kin[k].terms; p++) {
			const struct bp_fe_term *term = &space->kin[k].term[p];

			cblas_daxpy((int)on_u, t->weight[k][p], term->on_u, 1, t->on_u, 1);
			if (space->buckling)
				cblas_daxpy((int)on_modes, t->weight[k][p], term->on_modes, 1,
					    t->on_modes, 1);
		}
}

/* The part of a packed matrix that leaves out the sketch, as the upper triangle by columns. */
static void unpack(const double *packed, size_t count, double *full)
{
	for (size_t i = Z; i < count; i++)
		memcpy(full + (i - Z) * (count - Z), packed + bp_fe_packed(i) + Z,
		       (i - Z + 1) * sizeof *full);
}

static bool project(struct bp_fe_trial *t)
{
	const struct bp_fe_space *space = t->space;
	int n = (int)space->u.count - Z;

	for (size_t k = 0; space->affine && k < space->model->kins; k++)
		if (!bp_fe_fit_terms(t, k))
			t->doubts |= BP_FE_NEW_TERM;
	(space->affine ? combine_terms : project_directly)(t);
	if (space->buckling)
		combine_stressed(t);
	unpack(t->on_u, space->u.count, t->cholesky);
	return t->projected =
		       n > 0 && LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', n, t->cholesky, n) == 0;
}

/* The mean square of the sketch's rows of f - A x; f may be NULL. */
static double sketch(const double *packed, size_t count, const double *x, const double *f)
{
	double sum = 0;

	for (size_t z = 0; z < Z; z++) {
		double rest = f ? f[z] : 0;

		for (size_t i = Z; i < count; i++)
			rest -= packed[bp_fe_packed(i) + z] * x[i - Z];
		sum += rest * rest;
	}
	return sum / Z;
}

static void raise_to(double *worst, double value)
{
	if (!(value <= *worst))
		*worst = isnan(value) ? INFINITY : value;
}

/* Solves for the projected forces f, and returns the square of the error in the energy norm. */
static double solve_projected(const struct bp_fe_trial *t, const double *f, double *q)
{
	int n = (int)t->space->u.count - Z;

	memset(q, 0, BP_FE_MOST_VECTORS * sizeof *q);
	memcpy(q + Z, f + Z, (size_t)n * sizeof *q);
	LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'U', n, 1, t->cholesky, n, q + Z, n);
	return sketch(t->on_u, t->space->u.count, q + Z, f);
}

static int project_load(struct bp_fe_trial *t, enum bp_fe_part part,
			struct bp_fe_projected_load *load, struct bp_error *e)
{
	const struct bp_fe_basis *v = &t->space->u;
	struct bp_fe_row *row = t->row;

	if (t->space->loads_are_fixed && load->loading == row->state.loading &&
	    load->count == v->count)
		return 0;
	if (bp_fe_find_action(row, part, &row->action, e) < 0)
		return -1;
	*load = (struct bp_fe_projected_load){ row->state.loading, v->count };
	bp_fe_right_side(row, &row->action, t->right);
	for (size_t i = 0; i < row->model->equations; i++)
		for (size_t m = 0; t->right[i] != 0 && m < v->count; m++)
			load->f[m] += t->right[i] * v->vector[m][i];
	return 0;
}

static int solve_static(struct bp_fe_trial *t, enum bp_fe_part part, struct bp_error *e)
{
	size_t which = part == BP_FE_HELD_CONSTANT;
	const double *f = t->load[which].f;
	double rest, energy;

	if (project_load(t, part, &t->load[which], e) < 0)
		return -1;
	rest = solve_projected(t, f, t->q[which]);
	energy = cblas_ddot((int)t->space->u.count, t->q[which], 1, f, 1);
	t->error[which] = sqrt(rest);
	raise_to(&t->indicator[BP_FE_OF_STATE], rest == 0 ? 0 : sqrt(rest / energy));
	return 0;
}

/* The stress stiffness on the modes, packed, under the displacements q. */
BP_VECTORISED static void find_stressed(const struct bp_fe_trial *t, const double *q,
					double *packed)
{
	size_t size = bp_fe_packed(t->space->modes.count);

	memset(packed, 0, size * sizeof *packed);
	for (size_t m = Z; m < t->space->u.count; m++) {
		const float *slice = t->stressed + m * size;

#pragma omp simd
		for (size_t i = 0; i < size; i++)
			packed[i] += q[m] * slice[i];
	}
}

/* The error of the static solution changes y' KG y by at most its size times that of the error of
 * the adjoint solution, whose load is d (y' KG y) / du. Returns the latter. */
BP_VECTORISED static double adjoint_error(const struct bp_fe_trial *t, const double *y,
					  double *outer)
{
	size_t count = t->space->modes.count, size = bp_fe_packed(count);
	double f[BP_FE_MOST_VECTORS], adjoint[BP_FE_MOST_VECTORS];

	memset(outer, 0, size * sizeof *outer);
	for (size_t a = Z; a < count; a++)
		for (size_t b = Z; b <= a; b++)
			outer[bp_fe_packed(a) + b] = (a == b ? 1 : 2) * y[a - Z] * y[b - Z];
	for (size_t m = 0; m < t->space->u.count; m++) {
		const float *slice = t->stressed + m * size;
		double sum = 0;

#pragma omp simd reduction(+ : sum)
		for (size_t i = 0; i < size; i++)
			sum += outer[i] * slice[i];
		f[m] = sum;
	}
	return sqrt(solve_projected(t, f, adjoint));
}

/* The least positive factors of (k + factor g) y = 0; false if there are too few. */
static bool solve_modes(struct bp_fe_trial *t, const double *k, const double *g, double *factor)
{
	size_t count = t->space->modes.count, wanted = t->row->model->analysis.modes;
	int n = (int)count - Z, found = 0, integers[6 * BP_FE_MOST_VECTORS];
	double theta[BP_FE_MOST_VECTORS], *y = t->work, *work = y + BP_FE_MOST_PACKED * 2;

	unpack(g, count, t->a);
	unpack(k, count, t->b);
	if ((size_t)n < wanted ||
	    LAPACKE_dsygvx_work(LAPACK_COL_MAJOR, 1, 'V', 'I', 'U', n, t->a, n, t->b, n, 0, 0, 1,
				(int)wanted, 0, &found, theta, y, n, work, 8 * n, integers,
				integers + 5 * n) != 0 ||
	    (size_t)found != wanted || !(theta[wanted - 1] < 0))
		return false;
	for (size_t i = 0; i < wanted; i++) {
		const double *mode = y + i * (size_t)n;
		double of_mode, of_statics;

		factor[i] = -1 / theta[i];
		for (size_t j = 0; j < bp_fe_packed(count); j++)
			work[j] = k[j] + factor[i] * g[j];
		/* An eigenvalue's error is quadratic in its mode's, and grows as the next one
		 * nears. */
		of_mode = 2 * sketch(work, count, mode, NULL);
		of_statics = (factor[i] * t->error[0] + t->error[1]) * adjoint_error(t, mode, work);
		raise_to(&t->indicator[BP_FE_OF_MODES], of_mode + of_statics);
	}
	return true;
}

static int buckle(struct bp_fe_trial *t, struct bp_error *e)
{
	size_t size = bp_fe_packed(t->space->modes.count);
	double *k = t->work + 3 * BP_FE_MOST_PACKED, *g = k + BP_FE_MOST_PACKED;
	double *factor = t->row->state.buckling;

	if (solve_static(t, BP_FE_GROWING, e) < 0)
		return -1;
	memset(k, 0, size * sizeof *k);
	if (t->row->model->has_constant_loads) {
		if (solve_static(t, BP_FE_HELD_CONSTANT, e) < 0)
			return -1;
		find_stressed(t, t->q[1], k);
	}
	cblas_daxpy((int)size, 1, t->on_modes, 1, k, 1);
	find_stressed(t, t->q[0], g);
	if (!solve_modes(t, k, g, factor))
		return -1;
	if (!bp_fe_is_anchored(t, factor[t->row->model->analysis.modes - 1]))
		t->doubts |= BP_FE_NO_ANCHOR;
	return 0;
}

int bp_fe_answer(void *context, struct bp_fe_row *row, struct bp_error *e)
{
	struct bp_fe_trial *t = context;
	const struct bp_fe_basis *v = &t->space->u;
	struct bp_fe_state *state = &row->state;

	if ((!t->projected && !project(t)) ||
	    (t->space->buckling ? buckle(t, e) : solve_static(t, BP_FE_BOTH, e)) < 0)
		return -1;
	bp_fe_set_displacements(state, row->u);
	if (row->model->has_prescribed)
		memcpy(row->u, row->action.moved, row->model->dofs * sizeof(double));
	else
		state->terms = 0;
	for (size_t m = Z; m < v->count; m++) {
		state->term[state->terms] = v->vector[m];
		state->coefficient[state->terms++] = t->q[0][m] + t->q[1][m];
	}
	return 0;
}
