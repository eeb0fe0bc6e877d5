/* frame_shapes.c: the shapes for frame models. */
#include "mesh/shape.h"

const struct bp_shape bp_frame_shapes[] = {
	{ .name = NULL },
};
