/* summary.h: counts and sizes of a mesh. */
#ifndef BP_MESH_SUMMARY_H
#define BP_MESH_SUMMARY_H

#include "mesh/mesh.h"
#include "table/table.h"

/* A row for each type of element in each group, then "(none)" for those in no group and "(all)"
 * for the whole mesh. The caller frees it. */
struct bp_table *bp_mesh_summary(const struct bp_mesh *mesh);

#endif
