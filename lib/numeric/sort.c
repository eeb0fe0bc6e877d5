#include "numeric/sort.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"

/* The bits of x as an integer of the same order. */
static uint64_t key_of(double x)
{
	uint64_t bits;

	memcpy(&bits, &x, sizeof bits);
	return bits >> 63 ? ~bits : bits | UINT64_C(1) << 63;
}

static void sort_by_insertion(size_t n, double *x)
{
	for (size_t i = 1; i < n; i++) {
		const double next = x[i];
		size_t at = i;

		for (; at && x[at - 1] > next; at--)
			x[at] = x[at - 1];
		x[at] = next;
	}
}

/* By radix, a byte at a time; an even number of passes leaves the result in x. */
void bp_sort_ascending(size_t n, double *x)
{
	if (n <= 64) {
		sort_by_insertion(n, x);
		return;
	}
	double *spare = bp_resize(NULL, n, sizeof *spare);
	size_t start[8][256] = { 0 };

	for (size_t i = 0; i < n; i++)
		for (size_t pass = 0; pass < 8; pass++)
			start[pass][key_of(x[i]) >> 8 * pass & 255]++;
	for (size_t pass = 0; pass < 8; pass++) {
		const double *from = pass % 2 ? spare : x;
		double *to = pass % 2 ? x : spare;

		for (size_t digit = 0, sum = 0; digit < 256; digit++) {
			sum += start[pass][digit];
			start[pass][digit] = sum - start[pass][digit];
		}
		for (size_t i = 0; i < n; i++)
			to[start[pass][key_of(from[i]) >> 8 * pass & 255]++] = from[i];
	}
	free(spare);
}
