/* The method that needs no choice: count, if failures are common; otherwise explore, and sample
 * from a mixture fitted to what was found. */
#include "reliability/explore.h"
#include "reliability/importance.h"
#include "reliability/subset.h"

enum { PILOT = 500, LEAST_FOR_EXPLORING = 20000 };

/* Whether counting would cost no more than exploring and weighted sampling, or nearly so: it
 * assumes nothing, and so deserves the benefit of the doubt. */
static bool counting_will_do(const struct bp_sampler *s, const struct bp_cloud *pilot)
{
	const double for_unit_variance = 1 / (s->options.cov * s->options.cov);
	double failed = 0;

	for (size_t i = 0; i < pilot->count; i++)
		failed += bp_fails(pilot->value[i]);
	return failed >= 5 && ((double)pilot->count / failed - 1) * for_unit_variance <=
				      12000 + 6 * for_unit_variance;
}

/* With a fixed number of samples, all calls count towards it. */
void bp_sample_auto(struct bp_sampler *s)
{
	if (s->options.samples && s->options.samples < s->probe.budget)
		s->probe.budget = s->options.samples;

	const uint64_t total = s->options.samples ? s->probe.budget : 0;
	const bool exploring =
		bp_sampler_calls_left(s) >= (total ? LEAST_FOR_EXPLORING : 8 * PILOT);
	const uint64_t budget = bp_sampler_hold_back(s);
	struct bp_cloud pilot = bp_subset_population(s, exploring ? PILOT : 0);
	const bool counting = !exploring || counting_will_do(s, &pilot);
	struct bp_mixture m = counting ? (struct bp_mixture){ 0 } : bp_explore(s, &pilot);

	bp_cloud_free(&pilot);
	bp_sampler_release(s, budget);
	if (total)
		s->options.samples = total - s->probe.calls;
	if (counting) {
		bp_sample_monte_carlo(s);
	} else if (m.count == 0) {
		bp_sample_blindly(s);
	} else {
		s->method = "ais";
		bp_sample_adaptively(s, &m, total);
	}
	bp_mixture_free(&m);
}
