/* memo.h: a memory of evaluated points: a map from `key_size` numbers to `value_size` numbers.
 * Keys are compared by their bits, except that -0 is 0. */
#ifndef BP_COUPLING_MEMO_H
#define BP_COUPLING_MEMO_H

#include <stdbool.h>
#include <stddef.h>

struct bp_memo;

struct bp_memo *bp_memo_new(size_t key_size, size_t value_size);
void bp_memo_free(struct bp_memo *memo); /* NULL is allowed */
void bp_memo_clear(struct bp_memo *memo);
size_t bp_memo_bytes(const struct bp_memo *memo);

/* Finds the entry of a key, or adds one. Entries are numbered
 * from 0 in the order added. Returns whether it is new. */
bool bp_memo_enter(struct bp_memo *memo, const double *key, size_t *entry);

/* The entry's values, for the caller to fill or read; valid until another entry is added. */
double *bp_memo_values(struct bp_memo *memo, size_t entry);

#endif
