/* basis.h: the table that bp-kl writes and bp-field reads. A row is a point; the standard field
 * there is mean + the sum over k of mode[k] xi[k], for independent standard normal xi. */
#ifndef BP_RANDOM_BASIS_H
#define BP_RANDOM_BASIS_H

#include "table/table.h"

#define BP_BASIS_MODE "mode"
#define BP_BASIS_MEAN "mean"

/* The number of terms of the basis in a file, from its header alone; 0 on failure. */
size_t bp_basis_count_terms(const char *path, struct bp_error *e);

/* The column of modes, or NULL if this is not the header of a basis. */
const struct bp_column *bp_basis_modes(const struct bp_header *header, const char *path,
				       struct bp_error *e);

#endif
