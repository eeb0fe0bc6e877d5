/* kind.h: what a kind of surrogate provides. All of it works in scaled units (scaling.h). */
#ifndef BP_SURROGATE_KIND_H
#define BP_SURROGATE_KIND_H

#include "surrogate/scaling.h"

struct bp_regressor {
	size_t most_rows;
	/* Unless it is NULL, held_out[i] becomes a prediction of row i made without that row. */
	void *(*fit)(const struct bp_fit_options *options, const struct bp_samples *samples,
		     double *held_out, struct bp_error *e);
	/* Input j of point i is x[j * n + i]. Threads may share the model. */
	void (*predict)(const void *model, size_t n, const double *x, double *y);
	/* Records of what the fit chose, for the user. */
	void (*describe)(const void *model, const struct bp_scaling *scaling, struct bp_text *text);
	void (*store)(const void *model, struct bp_text *text);
	/* The result is for `release` alone if the records have failed. */
	void *(*restore)(struct bp_records *records, size_t inputs);
	void (*release)(void *model); /* NULL is allowed */
};

extern const struct bp_regressor bp_kriging_regressor, bp_poly_regressor, bp_pce_regressor,
	bp_rbf_regressor, bp_grnn_regressor, bp_mlp_regressor;

/* Fills held_out by refitting without each of options->folds parts; NaN where that fails. */
void bp_cross_validate(const struct bp_regressor *regressor, const struct bp_fit_options *options,
		       const struct bp_samples *samples, double *held_out);

#endif
