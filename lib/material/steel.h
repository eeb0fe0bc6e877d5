/* steel.h: one-dimensional plasticity with linear isotropic hardening. Pure functions: threads
 * may share a law. Any consistent units. */
#ifndef BP_MATERIAL_STEEL_H
#define BP_MATERIAL_STEEL_H

#include "base/error.h"

struct bp_steel {
	double E;
	double fy; /* INFINITY makes the law elastic */
	double K;  /* plastic modulus; the tangent past yield is E K / (E + K) */
};

/* The history of a point is this many doubles, zero when unloaded. */
enum { BP_STEEL_PLASTIC_STRAIN, BP_STEEL_ACCUMULATED_STRAIN, BP_STEEL_HISTORY };

/* Returns -1 and explains in *e unless E > 0, fy > 0 and K >= 0. */
int bp_steel_check(const struct bp_steel *law, struct bp_error *e);

/* The stress at a total strain reached from the history `committed`, which is NULL for first
 * loading. Writes the new history to `trial` unless that is NULL, and d stress / d strain. */
double bp_steel_stress(const struct bp_steel *law, double strain, const double *committed,
		       double *trial, double *tangent);

#endif
