/* lanczos.h: the algebraically largest eigenvalues of A x = theta B x, with A symmetric and B
 * symmetric positive definite, by thick-restart Lanczos (Wu and Simon, 2000) in the B inner
 * product with full reorthogonalisation. B is only ever solved with. Repeated eigenvalues are
 * found as often as they occur. The result depends on nothing but the two operators. */
#ifndef BP_NUMERIC_LANCZOS_H
#define BP_NUMERIC_LANCZOS_H

#include <stddef.h>

#include "base/error.h"

struct bp_pencil {
	void (*multiply)(void *context, const double *x, double *y); /* y = A x */
	void (*solve)(void *context, double *x);                     /* x = B^-1 x */
	void *context;
};

/* Work space for one thread, for at most `most` eigenvalues of order n. */
struct bp_lanczos;

struct bp_lanczos *bp_lanczos_new(size_t n, size_t most);
void bp_lanczos_free(struct bp_lanczos *lanczos); /* NULL is allowed */

/* Finds the `wanted` largest eigenvalues, falling, each with a residual below `tolerance` times
 * itself; its error is of the order of the square of that. Returns how many of them are positive,
 * and only those are set; or -1 if they did not converge. An eigenvalue below 1e-9 of the largest
 * magnitude counts as zero. */
int bp_lanczos_largest(struct bp_lanczos *lanczos, const struct bp_pencil *pencil, size_t wanted,
		       double tolerance, double *theta, struct bp_error *e);

/* The eigenvector of theta[i] from the last call, with x' B x = 1. */
void bp_lanczos_vector(const struct bp_lanczos *lanczos, size_t i, double *x);

#endif
