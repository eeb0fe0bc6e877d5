#include "random/score.h"

#include <math.h>

#include "base/simd.h"
#include "numeric/normal.h"
#include "numeric/vmath.h"

/* Phi(-u) is a normal double up to this score. */
static const double last_score = 37;

double bp_log_phi(double u)
{
	return -u * u / 2 - BP_LOG_ROOT_2PI;
}

/* Mills' ratio Phi(-t)/phi(t) by Laplace's continued fraction, for large t. */
static double mills_ratio(double t)
{
	double tail = t;

	for (int k = 12; k > 0; k--)
		tail = t + k / tail;
	return 1 / tail;
}

double bp_log_Phi(double u)
{
	if (u > 0)
		return log1p(-bp_Phi(-u));
	if (u < -last_score)
		return bp_log_phi(u) + log(mills_ratio(-u));
	return log(bp_Phi(u));
}

double bp_score_of_log(double log_p)
{
	if (log_p > -BP_LOG_2)
		return -bp_Phiinv(-expm1(log_p));
	if (!(log_p < -690) || isinf(log_p))
		return bp_Phiinv(exp(log_p));

	double t = sqrt(-2 * log_p);

	for (int step = 0; step < 5; step++)
		t += (bp_log_Phi(-t) - log_p) * mills_ratio(t);
	return -t;
}

double bp_score_of_tails(double log_p, double log_q)
{
	return log_p < log_q ? bp_score_of_log(log_p) : -bp_score_of_log(log_q);
}

double bp_log_sum(double log_a, double log_b)
{
	const double high = log_a > log_b ? log_a : log_b;

	return isinf(high) ? high : high + log1p(exp(-fabs(log_a - log_b)));
}

double bp_log_difference(double log_a, double log_b)
{
	const double gap = log_b - log_a;

	if (log_b == -INFINITY)
		return log_a;
	return log_a + (gap > -BP_LOG_2 ? log(-expm1(gap)) : log1p(-exp(gap)));
}

BP_VECTORISED static void gumbel_chunk(size_t n, const double *u, double *y)
{
	double tail[BP_CHUNK], p[BP_CHUNK], score[BP_CHUNK];
	long far = 0;

	if (n == 0)
		return;
#pragma omp simd reduction(| : far)
	for (size_t i = 0; i < n; i++) {
		score[i] = u[i];
		tail[i] = -fabs(u[i]);
		far |= tail[i] < -last_score;
	}
	bp_vPhi(n, tail, tail);
#pragma omp simd
	for (size_t i = 0; i < n; i++) {
		const double upper = score[i] > 0 ? 1 : 0, signed_tail = (1 - 2 * upper) * tail[i];

		p[i] = upper + signed_tail;
		tail[i] = ((p[i] - upper) - signed_tail) / p[i]; /* what rounding added to log p */
	}
	bp_vlog(n, p, p);
#pragma omp simd
	for (size_t i = 0; i < n; i++)
		p[i] = tail[i] - p[i];
	bp_vlog(n, p, p);
#pragma omp simd
	for (size_t i = 0; i < n; i++)
		y[i] = -p[i];
	for (size_t i = 0; far && i < n; i++)
		if (fabs(score[i]) > last_score)
			y[i] = score[i] > 0 ? -bp_log_Phi(-score[i]) : -log(-bp_log_Phi(score[i]));
}

void bp_gumbel_from_score(size_t n, const double *u, double *y)
{
	for (size_t i = 0; i < n; i += BP_CHUNK)
		gumbel_chunk(bp_chunk(i, n), u + i, y + i);
}

double bp_score_of_gumbel(double y)
{
	return y > 40 ? -bp_score_of_log(-y) : bp_score_of_log(-exp(-y));
}
