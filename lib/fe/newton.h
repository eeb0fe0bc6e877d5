/* newton.h: points of equilibrium under loads that grow with one factor, and Newton's method from
 * one point to the next. Lengths along the path are those of the displacement vector, in which a
 * rotation counts as the movement that it causes over a tenth of a typical element. */
#ifndef BP_FE_NEWTON_H
#define BP_FE_NEWTON_H

#include "fe/row.h"

struct bp_fe_point {
	double factor;
	double slope;     /* d factor / d length, going forward */
	size_t negatives; /* pivots of the tangent; none where the state is stable */
	double *u, *internal;
	double *direction; /* d u / d length */
	double *pivot, *history;
	double *utilisation; /* of each element, in each mode */
	double *excess;      /* of each limit, and last of `until`; see path.h */
};

/* What stays as predicted while Newton iterates. */
enum bp_fe_constraint { BP_FE_KEEP_PLANE, BP_FE_KEEP_FACTOR, BP_FE_KEEP_DOF };

struct bp_fe_newton {
	struct bp_fe_row *row;
	const struct bp_fe_model *model;
	struct bp_fe_action fixed, growing;
	double *weight; /* of each dof's square in a length */
	double *size;   /* of each element */
	double *residual, *rate, *change;
	double load, reference; /* squared: at the last point, and the largest accepted */
	size_t point_size;      /* in doubles */
};

void bp_fe_newton_init(struct bp_fe_newton *n, struct bp_fe_row *row);
void bp_fe_newton_release(struct bp_fe_newton *n);
/* Takes the sizes of this row's elements. */
void bp_fe_newton_measure(struct bp_fe_newton *n);

struct bp_fe_point bp_fe_point_new(const struct bp_fe_newton *n);
void bp_fe_point_copy(const struct bp_fe_newton *n, struct bp_fe_point *to,
		      const struct bp_fe_point *from);
void bp_fe_point_free(struct bp_fe_point *point);

/* The inner product of the metric. */
double bp_fe_dot(const struct bp_fe_newton *n, const double *a, const double *b);

/* The greatest strain or rotation of any element under these displacements, roughly. */
double bp_fe_distortion(const struct bp_fe_newton *n, const double *u);

/* Sets to->u and to->factor `length` along the tangent at `from`. */
void bp_fe_predict(const struct bp_fe_newton *n, const struct bp_fe_point *from, double length,
		   struct bp_fe_point *to);

/* Completes `to` as it stands, in equilibrium or not, with the history of `from`. */
bool bp_fe_examine(struct bp_fe_newton *n, const struct bp_fe_point *from, struct bp_fe_point *to);

/* Iterates from the prediction in `to`. Returns whether it converged. */
bool bp_fe_correct(struct bp_fe_newton *n, const struct bp_fe_point *from, struct bp_fe_point *to,
		   enum bp_fe_constraint constraint);

#endif
