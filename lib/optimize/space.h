/* space.h: the design variables of a variables file, as --integer, --choices and --fix amend them.
 * Part of the front end: misuse ends the process. */
#ifndef BP_OPTIMIZE_SPACE_H
#define BP_OPTIMIZE_SPACE_H

#include "base/args.h"
#include "optimize/solve.h"
#include "random/vars.h"

struct bp_space {
	struct bp_pool pool;
	struct bp_vars *vars;
	size_t size;
	bool discrete;
	const char **name;
	struct bp_coordinate *coordinate; /* as of the last bp_space_read */
	double *start;
	struct bp_space_item *item; /* private */
};

void bp_space_open(struct bp_space *space, struct bp_vars *vars, struct bp_args *args);
void bp_space_free(struct bp_space *space);

/* Takes the bounds and the start from the variables as they are bound now. */
int bp_space_read(struct bp_space *space, struct bp_error *e);

/* Binds the variables to a design. False if a law is invalid there. */
bool bp_space_bind(const struct bp_space *space, const double *design);

/* Gives the design variables back the values they had when they were read. */
void bp_space_restore(const struct bp_space *space);

/* The largest change of a variable, each in its unit at `a`. */
double bp_space_distance(const struct bp_space *space, const double *a, const double *b);
double bp_space_unit(const struct bp_space *space, const double *design, size_t i);

#endif
