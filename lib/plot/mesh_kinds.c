/* The figures of meshes and of results on them. */
#include "plot/figure.h"

const struct bp_plot_kind bp_mesh_plot_kinds[] = { { 0 } };
const struct bp_option bp_mesh_plot_options[] = { { 0 } };
