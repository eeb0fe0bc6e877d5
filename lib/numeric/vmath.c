/* Calls glibc's libmvec directly, padding the last vector: left to the compiler, a loop's
 * remainder would go to the scalar function, whose bits differ. */
#include "numeric/vmath.h"

#include <math.h>
#include <string.h>

#if defined(__x86_64__) && defined(__GLIBC__) && (__GLIBC__ > 2 || __GLIBC_MINOR__ >= 35)
#include <immintrin.h>

#define AVX512 __attribute__((target("avx512f")))
#define AVX2 __attribute__((target("avx2")))
#define HAS_AVX512 __builtin_cpu_supports("avx512f")
#define HAS_AVX2 (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))

/* Lanes beyond the array hold 1, which is on every function's fast path. */
AVX512 static __m512d load8(const double *x, size_t left)
{
	return left >= 8 ? _mm512_loadu_pd(x)
			 : _mm512_mask_loadu_pd(_mm512_set1_pd(1), (__mmask8)((1U << left) - 1), x);
}

AVX512 static void store8(double *y, size_t left, __m512d value)
{
	if (left >= 8)
		_mm512_storeu_pd(y, value);
	else
		_mm512_mask_storeu_pd(y, (__mmask8)((1U << left) - 1), value);
}

AVX2 static __m256d load4(const double *x, size_t left)
{
	return left >= 4 ? _mm256_loadu_pd(x)
			 : _mm256_setr_pd(x[0], left > 1 ? x[1] : 1, left > 2 ? x[2] : 1, 1);
}

AVX2 static void store4(double *y, size_t left, __m256d value)
{
	if (left >= 4)
		_mm256_storeu_pd(y, value);
	else
		memcpy(y, &value, left * sizeof *y);
}

#define DEFINE(f)                                                                                  \
	AVX512 __m512d _ZGVeN8v_##f(__m512d);                                                      \
	AVX2 __m256d _ZGVdN4v_##f(__m256d);                                                        \
	AVX512 static void f##_by8(size_t n, const double *x, double *y)                           \
	{                                                                                          \
		for (size_t i = 0; i < n; i += 8)                                                  \
			store8(y + i, n - i, _ZGVeN8v_##f(load8(x + i, n - i)));                   \
	}                                                                                          \
	AVX2 static void f##_by4(size_t n, const double *x, double *y)                             \
	{                                                                                          \
		for (size_t i = 0; i < n; i += 4)                                                  \
			store4(y + i, n - i, _ZGVdN4v_##f(load4(x + i, n - i)));                   \
	}                                                                                          \
	void bp_v##f(size_t n, const double *x, double *y)                                         \
	{                                                                                          \
		if (HAS_AVX512)                                                                    \
			f##_by8(n, x, y);                                                          \
		else if (HAS_AVX2)                                                                 \
			f##_by4(n, x, y);                                                          \
		else                                                                               \
			for (size_t i = 0; i < n; i++)                                             \
				y[i] = f(x[i]);                                                    \
	}

AVX512 __m512d _ZGVeN8vv_pow(__m512d, __m512d);
AVX2 __m256d _ZGVdN4vv_pow(__m256d, __m256d);

AVX512 static void pow_by8(size_t n, const double *x, const double *p, double *y)
{
	for (size_t i = 0; i < n; i += 8)
		store8(y + i, n - i, _ZGVeN8vv_pow(load8(x + i, n - i), load8(p + i, n - i)));
}

AVX2 static void pow_by4(size_t n, const double *x, const double *p, double *y)
{
	for (size_t i = 0; i < n; i += 4)
		store4(y + i, n - i, _ZGVdN4vv_pow(load4(x + i, n - i), load4(p + i, n - i)));
}

#else

#define DEFINE(f)                                                                                  \
	void bp_v##f(size_t n, const double *x, double *y)                                         \
	{                                                                                          \
		for (size_t i = 0; i < n; i++)                                                     \
			y[i] = f(x[i]);                                                            \
	}

#endif

DEFINE(exp)
DEFINE(expm1)
DEFINE(log)
DEFINE(log1p)
DEFINE(sin)
DEFINE(cos)
DEFINE(tanh)
DEFINE(erfc)

void bp_vpow(size_t n, const double *x, const double *exponent, double *y)
{
#ifdef HAS_AVX2
	if (HAS_AVX512 || HAS_AVX2) {
		(HAS_AVX512 ? pow_by8 : pow_by4)(n, x, exponent, y);
		return;
	}
#endif
	for (size_t i = 0; i < n; i++)
		y[i] = pow(x[i], exponent[i]);
}
