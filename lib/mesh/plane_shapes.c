/* plane_shapes.c: the shapes for plane models. */
#include "mesh/shape.h"

const struct bp_shape bp_plane_shapes[] = {
	{ .name = NULL },
};
