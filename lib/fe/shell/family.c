#include "fe/family.h"

const struct bp_fe_family bp_fe_shells = { .sections = NULL };
