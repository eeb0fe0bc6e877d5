#include "filter/bind.h"

#include <math.h>

#include "base/cli.h"

struct bp_scope *bp_scope_of(const struct bp_header *header, struct bp_args *args)
{
	static const enum bp_symbol_kind kinds[] = { [BP_NUMBER] = BP_SYMBOL_NUMBER,
						     [BP_VECTOR] = BP_SYMBOL_VECTOR,
						     [BP_WORD] = BP_SYMBOL_WORD };
	struct bp_scope *scope = bp_scope_new(NULL);

	for (size_t i = 0; header && i < header->ncolumns; i++) {
		const struct bp_column *c = &header->column[i];

		bp_scope_set(scope, c->name,
			     (struct bp_symbol){ .kind = kinds[c->kind],
						 .first = c->first,
						 .width = c->width });
	}
	for (size_t i = 0; args && i < args->ndefines; i++) {
		struct bp_define *d = &args->define[i];
		const bool overridden = bp_scope_find(scope, d->name) != NULL;

		if (overridden && !d->used)
			bp_note("-D %s has no effect: the input's column of that name wins",
				d->name);
		if (overridden)
			d->used = true; /* not misspelt */
		else
			bp_scope_set(scope, d->name,
				     (struct bp_symbol){ .kind = BP_SYMBOL_CONSTANT,
							 .value = d->value,
							 .used = &d->used });
	}
	return scope;
}

int bp_scope_add_param(struct bp_scope *scope, struct bp_line *line, struct bp_error *e)
{
	static const char usage[] = "param NAME = VALUE";
	double value = 0;

	if (bp_line_expect_words(line, 1, 1, usage, e) < 0)
		return -1;
	if (!line->nkeys)
		return bp_line_fail(line, e, "expected: %s", usage);
	struct bp_key *key = &line->key[0];
	const struct bp_symbol *given = bp_scope_find(scope, key->name);

	key->used = true;
	bp_line_get(line, "lower");
	bp_line_get(line, "upper");
	if (bp_line_check_keys(line, e) < 0)
		return -1;
	if (given && (given->formula || (given->kind == BP_SYMBOL_CONSTANT && !given->used)))
		return bp_line_fail(line, e, "param %s is defined twice", key->name);
	if (given && given->used)
		*given->used = true;
	if (given)
		return 0;
	if (bp_scope_define(scope, key->name, key->value, &value, e) < 0)
		return bp_line_fail_in(line, e);
	if (isnan(value))
		return bp_line_fail(line, e, "param %s is not a number", key->name);
	return 0;
}

enum bp_column_kind bp_column_kind_of(enum bp_symbol_kind kind)
{
	return kind == BP_SYMBOL_WORD ? BP_WORD : kind == BP_SYMBOL_VECTOR ? BP_VECTOR : BP_NUMBER;
}
