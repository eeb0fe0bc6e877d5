#include "coupling/memo.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"

enum { FIRST_BUCKETS = 64 };

/* Open addressing, at most half full. */
struct bp_memo {
	size_t key_size, entry_size;
	size_t count, buckets;
	size_t *bucket;  /* an entry's number + 1, or 0 */
	double *entries; /* key, then values; room for buckets / 2 */
};

static uint64_t bits_of(double x)
{
	uint64_t bits = 0;

	if (x != 0)
		memcpy(&bits, &x, sizeof bits);
	return bits;
}

static uint64_t hash(const double *key, size_t size)
{
	uint64_t h = 0;

	for (size_t j = 0; j < size; j++) {
		h = (h ^ bits_of(key[j])) * 0x9e3779b97f4a7c15u;
		h ^= h >> 32;
	}
	return (h * 0xd6e8feb86659fd93u) >> 24;
}

static double *key_of(const struct bp_memo *memo, size_t entry)
{
	return memo->entries + entry * memo->entry_size;
}

static bool same_key(const double *a, const double *b, size_t size)
{
	for (size_t j = 0; j < size; j++)
		if (bits_of(a[j]) != bits_of(b[j]))
			return false;
	return true;
}

/* The bucket that holds the key, or the empty one where it belongs. */
static size_t *find(const struct bp_memo *memo, const double *key)
{
	const size_t mask = memo->buckets - 1;
	size_t at = hash(key, memo->key_size) & mask;

	while (memo->bucket[at] &&
	       !same_key(key_of(memo, memo->bucket[at] - 1), key, memo->key_size))
		at = (at + 1) & mask;
	return &memo->bucket[at];
}

static void rehash(struct bp_memo *memo, size_t buckets)
{
	free(memo->bucket);
	memo->bucket = bp_alloc(buckets, sizeof *memo->bucket);
	memo->buckets = buckets;
	memo->entries = bp_resize(memo->entries, buckets / 2 * memo->entry_size, sizeof(double));
	for (size_t i = 0; i < memo->count; i++)
		*find(memo, key_of(memo, i)) = i + 1;
}

struct bp_memo *bp_memo_new(size_t key_size, size_t value_size)
{
	struct bp_memo *memo = bp_alloc(1, sizeof *memo);

	memo->key_size = key_size;
	memo->entry_size = key_size + value_size;
	rehash(memo, FIRST_BUCKETS);
	return memo;
}

void bp_memo_free(struct bp_memo *memo)
{
	if (!memo)
		return;
	free(memo->bucket);
	free(memo->entries);
	free(memo);
}

void bp_memo_clear(struct bp_memo *memo)
{
	memo->count = 0;
	rehash(memo, FIRST_BUCKETS);
}

size_t bp_memo_bytes(const struct bp_memo *memo)
{
	return memo->count * memo->entry_size * sizeof(double) + memo->buckets * sizeof(size_t);
}

bool bp_memo_enter(struct bp_memo *memo, const double *key, size_t *entry)
{
	if (memo->count == memo->buckets / 2)
		rehash(memo, 2 * memo->buckets);

	size_t *bucket = find(memo, key);
	const bool is_new = !*bucket;

	if (is_new) {
		memcpy(key_of(memo, memo->count), key, memo->key_size * sizeof *key);
		*bucket = ++memo->count;
	}
	*entry = *bucket - 1;
	return is_new;
}

double *bp_memo_values(struct bp_memo *memo, size_t entry)
{
	return key_of(memo, entry) + memo->key_size;
}
