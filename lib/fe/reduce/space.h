/* space.h: the inside of the reduced space.
 *
 * Each basis starts with SKETCH random vectors z of covariance K^-1, which take no part in the
 * solution: for a residual r, the mean of (z'r)^2 estimates the energy of the error, r' K^-1 r
 * (Smetana, Zahm and Patera, 2019). Symmetric matrices over a basis are packed by rows of the
 * lower triangle, so that a new vector only appends to them.
 *
 * Where elements fall into few kins, each kin's matrices are, to a small error, a combination of
 * a few terms, found from the rows seen. The terms are projected once, and a row then needs one
 * element of each kin. Otherwise every element is projected on every row. */
#ifndef BP_FE_SPACE_H
#define BP_FE_SPACE_H

#include "fe/reduce/reduce.h"
#include "fe/row.h"

enum {
	BP_FE_SKETCH = 10,
	BP_FE_MOST_VECTORS = 130, /* the sketch included */
	BP_FE_MOST_PACKED = BP_FE_MOST_VECTORS * (BP_FE_MOST_VECTORS + 1) / 2,
	BP_FE_MOST_TERMS = 16,
	BP_FE_MOST_ANCHORS = 200,
	BP_FE_MEMORY = 30 /* full solutions by which the estimate is calibrated */
};

static inline size_t bp_fe_packed(size_t row)
{
	return row * (row + 1) / 2;
}

/* Vectors over all dofs, zero at the held ones; orthonormal in the first row's stiffness. */
struct bp_fe_basis {
	size_t count;
	double *vector[BP_FE_MOST_VECTORS];
};

struct bp_fe_term {
	double *signature;       /* of unit length, and orthogonal to the kin's others */
	double *k, *g;           /* stiffness; stress stiffness for each unit displacement */
	double *on_u, *on_modes; /* k projected */
	float *stressed[BP_FE_MOST_VECTORS]; /* g under each displacement vector, on the modes */
	size_t known_u, known_modes;         /* how far the projections go */
};

struct bp_fe_kin_terms {
	size_t dofs, rank, length;
	size_t elements, *element;
	double *whitening; /* [rank][dofs]: deformations of unit energy in the first row */
	double *scale;     /* of each dof, for the stress stiffness */
	double probe[BP_FE_MAX_DOFS]; /* the displacement under which that is sampled */
	double geometric_scale;
	size_t terms;
	struct bp_fe_term term[BP_FE_MOST_TERMS];
};

/* A fully solved row, with the state at which a mode outside the basis would buckle. */
struct bp_fe_anchor {
	double *stiffness; /* as in a trial */
	double *stress;    /* of each kin */
	double q[BP_FE_MOST_VECTORS];
};

/* What is read from the displacements, and buckling factors, have errors of their own. */
enum { BP_FE_OF_STATE, BP_FE_OF_MODES, BP_FE_RESULT_KINDS };

struct bp_fe_calibration {
	bool used;
	size_t count;
	double ratio[BP_FE_MEMORY]; /* of errors to their indicators */
	double gain;                /* what the estimate takes for that */
};

struct bp_fe_space {
	const struct bp_fe_model *model;
	double tolerance;
	bool buckling, affine, loads_are_fixed;
	bool useless, resting; /* no row is tried: ever, or until the next spot check */
	size_t most_vectors;
	struct bp_fe_row *first; /* the first row solved */
	struct bp_fe_basis u, modes;
	struct bp_fe_kin_terms *kin;
	size_t anchors;
	struct bp_fe_anchor anchor[BP_FE_MOST_ANCHORS];
	size_t lessons;
	struct bp_fe_calibration calibration[BP_FE_RESULT_KINDS];
	double *square; /* of each call's size, summed over the lessons */
	uint64_t recent_reduced, recent_full;
	struct bp_fe_reduction_report report;
};

/* Why a row was not answered, as bits. */
enum { BP_FE_NEW_TERM = 1, BP_FE_POOR_BASIS = 2, BP_FE_NO_ANCHOR = 4, BP_FE_NO_ANSWER = 8 };

struct bp_fe_projected_load {
	const struct bp_fe_loading *loading;
	size_t count;
	double f[BP_FE_MOST_VECTORS];
};

struct bp_fe_trial {
	const struct bp_fe_space *space;
	struct bp_fe_row *row;
	bool projected;
	unsigned doubts;
	double indicator[BP_FE_RESULT_KINDS]; /* of the relative error; the worst loading's */
	double (*weight)[BP_FE_MOST_TERMS];
	double *negligible; /* for each kin, a weight that does not matter */
	double *stiffness;  /* [kin][BP_FE_MAX_DOFS]: of each deformation, over the first row's */
	double *on_u, *on_modes, *cholesky, *a, *b, *work;
	float *stressed; /* the stress stiffness on the modes, under each displacement vector */
	double *right, *approximate; /* over the dofs; over the slots */
	struct bp_fe_projected_load load[2];
	double error[2];                 /* of the next, in the energy norm */
	double q[2][BP_FE_MOST_VECTORS]; /* under the growing and the constant loads */
};

/* basis.c */
/* Makes the sketch and the kins' reference data from the first row, which must be factorised. */
void bp_fe_start_space(struct bp_fe_space *space);
/* Adds what is new in a vector, if that is more than `least` of it. Takes the vector over. */
bool bp_fe_extend(const struct bp_fe_space *space, struct bp_fe_basis *basis, double *vector,
		  double least);

/* project.c */
struct bp_fe_projection {
	size_t elements;
	const size_t *element; /* NULL for all */
	size_t matrices;       /* of each element */
	const double *(*matrix)(void *context, size_t element, size_t which, double *scratch);
	void *context;
	size_t lefts, rights;
	double *const *left, *const *right;
};
/* out[which][a][b] = the sum over the elements of left[a]' matrix right[b]. */
void bp_fe_project(const struct bp_fe_model *model, const struct bp_fe_projection *p, double *out);
/* Brings every term's projections up to date with the bases. */
void bp_fe_project_terms(struct bp_fe_space *space);

/* terms.c */
/* Sets the trial's weights and stiffnesses for one kin. Returns whether its terms suffice. */
bool bp_fe_fit_terms(struct bp_fe_trial *trial, size_t kin);
void bp_fe_add_terms(struct bp_fe_space *space, struct bp_fe_trial *trial);

/* answer.c: stands in for an analysis; the context is a trial, whose doubts it adds to. */
int bp_fe_answer(void *context, struct bp_fe_row *row, struct bp_error *e);

/* anchors.c. `factor` times the growing loads, with the constant ones, is the state in question. */
bool bp_fe_is_anchored(struct bp_fe_trial *trial, double factor);
void bp_fe_add_anchor(struct bp_fe_space *space, struct bp_fe_trial *trial, double factor);

#endif
