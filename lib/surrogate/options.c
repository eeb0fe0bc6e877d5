#include "surrogate/options.h"

#include <math.h>

const char *const bp_surrogate_kind_names[] = {
	"kriging", "poly", "pce", "rbf", "grnn", "mlp", NULL
};
const char *const bp_transform_names[] = { "none",  "log",   "reciprocal", "sqrt",
					   "asinh", "log1p", NULL };
const char *const bp_gp_kernel_names[] = { "gaussian", "exponential", "matern32",
					   "matern52", "power",       NULL };
const char *const bp_trend_names[] = { "zero", "constant", "linear", "squares", "quadratic", NULL };
const char *const bp_radial_shape_names[] = { "cubic", "thin-plate", "gaussian", "multiquadric",
					      NULL };
const char *const bp_activation_names[] = { "tanh", "logistic", NULL };

struct bp_fit_options bp_fit_defaults(enum bp_surrogate_kind kind)
{
	return (struct bp_fit_options){
		.kind = kind,
		.folds = 5,
		.seed = 1,
		.kriging = { .kernel = BP_GP_MATERN52,
			     .power = 1.5,
			     .trend = BP_TREND_CONSTANT,
			     .nugget = 1e-10,
			     .restarts = 4 },
		.polynomial = { .degree = kind == BP_PCE ? 20 : 2, .cross_degree = BP_MAX_DEGREE },
		.radial = { .spread = NAN, .smoothing = NAN },
		.network = { .layers = 2,
			     .units = { 10, 10 },
			     .epochs = 1000,
			     .patience = 6,
			     .holdout = 0.15 },
	};
}
