/* Sequential optimisation and reliability assessment (Du and Chen 2004): a deterministic design
 * with each mode's variables held at its worst point, then a new search for those points. They
 * are held in standard normal space, which serves also when a design variable moves a law. */
#include <math.h>
#include <string.h>

#include "optimize/rbdo.h"

/* The held points move only part of the way once a cycle threatens. */
static void hold(struct bp_rbdo *r, double share, double *held)
{
	for (size_t k = 0; k < r->watches; k++, held += r->dimension) {
		struct bp_watch *watch = &r->watch[k];
		double radius = bp_watch_length(r->dimension, watch->u);

		for (size_t j = 0; j < r->dimension; j++)
			held[j] += share * (watch->u[j] - held[j]);
		double length = bp_watch_length(r->dimension, held);

		for (size_t j = 0; j < r->dimension; j++)
			watch->at[j] = held[j] *= length > 0 ? radius / length : 0;
	}
}

static int cycle(struct bp_rbdo *r, double *previous, double *held, double *responses)
{
	struct bp_solution *now = &r->now.solution;
	size_t stuck = 0;
	double share = 1, last_move = INFINITY;

	for (size_t pass = 0; pass < r->settings->iterations; pass++) {
		memcpy(previous, now->x, r->size * sizeof *previous);
		hold(r, share, held);
		if (bp_rbdo_design_held(r) < 0)
			return -1;
		if (now->verdict != BP_VERDICT_OPTIMAL && now->verdict != BP_VERDICT_INFEASIBLE)
			return 0;
		if (bp_rbdo_respond(r, now->x, 1e-6, false, responses) < 0)
			return -1;
		r->watched = true;
		bool cycling = bp_rbdo_record(r);
		double moved = bp_domain_distance(&r->task->domain, now->x, previous);

		if (pass > 2 && moved > 0.7 * last_move)
			share = fmax(share / 2, 0.1);
		last_move = moved;
		/* The points that an infeasible design failed on may be the wrong ones: look once
		 * more. */
		stuck = now->verdict == BP_VERDICT_INFEASIBLE ? stuck + 1 : 0;
		if (stuck > 2 || (!stuck && pass > 0 && moved < 1e-3 && bp_rbdo_acceptable(r)))
			return 0;
		if (cycling) {
			now->verdict = BP_VERDICT_CYCLING;
			return 0;
		}
	}
	now->verdict = BP_VERDICT_UNSETTLED;
	return 0;
}

int bp_rbdo_sora(struct bp_rbdo *r)
{
	struct bp_pool pool = { 0 };
	int status = cycle(r, bp_pool_doubles(&pool, r->size),
			   bp_pool_doubles(&pool, r->watches * r->dimension),
			   bp_pool_doubles(&pool, bp_rbdo_responses(r)));

	bp_pool_release(&pool);
	return status;
}
