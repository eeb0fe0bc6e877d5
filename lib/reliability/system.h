/* system.h: named limit states (-g) and the way they combine into a system (--system). */
#ifndef BP_RELIABILITY_SYSTEM_H
#define BP_RELIABILITY_SYSTEM_H

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

enum { BP_SYSTEM_MAX_MODES = 64, BP_SYSTEM_MAX_CUTS = 4096 };

/* The system fails when every mode of some cut set does. Read only. */
struct bp_system {
	size_t modes;
	char *name[BP_SYSTEM_MAX_MODES];
	char *expression[BP_SYSTEM_MAX_MODES]; /* source text, without NAME= */
	size_t cuts;
	uint64_t *cut; /* minimal cut sets; bit k stands for mode k */
};

/* Each of `limit_states` is [NAME=]EXPR; none means the column g. A mode without a name is called
 * g if alone, else after its expression if that is a bare name, else g1, g2, ... by position.
 * `structure` is "series" (or NULL), "parallel", or says when the system fails in terms of mode
 * names, & (both), | (either) and parentheses. The caller releases the result. */
struct bp_system *bp_system_new(const char *const *limit_states, size_t count,
				const char *structure, struct bp_error *e);
void bp_system_free(struct bp_system *system); /* NULL is allowed */

/* g[i] = the least over the cut sets of the greatest mode[k][i] in the set; NaN if a mode of any
 * cut set is. */
void bp_system_combine(const struct bp_system *system, size_t n, const double *const *mode,
		       double *g);

#endif
