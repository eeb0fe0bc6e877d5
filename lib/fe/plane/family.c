#include "fe/family.h"

const struct bp_fe_family bp_fe_planes = { .sections = NULL };
