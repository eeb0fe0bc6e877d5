#include "expr/scope.h"

#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/map.h"
#include "base/text.h"
#include "expr/graph.h"

struct bp_scope {
	const struct bp_scope *parent;
	struct bp_map *names;
	struct bp_symbol *symbol;
	struct bp_strings kept, hints;
	bp_resolver *resolve;
	void *context;
	double size;
};

struct bp_scope *bp_scope_new(const struct bp_scope *parent)
{
	struct bp_scope *scope = bp_alloc(1, sizeof *scope);

	scope->parent = parent;
	scope->names = bp_map_new();
	return scope;
}

void bp_scope_free(struct bp_scope *scope)
{
	if (!scope)
		return;
	bp_map_free(scope->names);
	bp_strings_free(&scope->kept);
	bp_strings_free(&scope->hints);
	free(scope->symbol);
	free(scope);
}

static const char *keep(struct bp_scope *scope, const char *text)
{
	if (!text)
		return NULL;
	bp_strings_add(&scope->kept, text);
	return scope->kept.item[scope->kept.count - 1];
}

void bp_scope_set(struct bp_scope *scope, const char *name, struct bp_symbol symbol)
{
	const size_t count = bp_map_count(scope->names);
	const size_t i = bp_map_add(scope->names, name, strlen(name));

	if (i == count)
		scope->symbol = bp_grow(scope->symbol, count, sizeof *scope->symbol);
	symbol.reason = keep(scope, symbol.reason);
	symbol.formula = keep(scope, symbol.formula);
	scope->symbol[i] = symbol;
}

void bp_scope_set_constant(struct bp_scope *scope, const char *name, double value)
{
	bp_scope_set(scope, name, (struct bp_symbol){ .kind = BP_SYMBOL_CONSTANT, .value = value });
}

void bp_scope_set_slot(struct bp_scope *scope, const char *name, size_t slot)
{
	bp_scope_set(scope, name,
		     (struct bp_symbol){ .kind = BP_SYMBOL_NUMBER, .first = slot, .width = 1 });
}

int bp_scope_define(struct bp_scope *scope, const char *name, const char *text, double *value,
		    struct bp_error *e)
{
	struct bp_expr *expr = bp_expr_compile(text, scope, e);
	size_t ninputs;

	if (!expr)
		return -1;
	const struct bp_expr_result *result = bp_expr_result(expr, 0);

	bp_expr_inputs(expr, &ninputs);
	if (ninputs || result->kind != BP_SYMBOL_NUMBER)
		bp_scope_set(scope, name,
			     (struct bp_symbol){ .kind = result->kind,
						 .width = result->width,
						 .formula = text });
	else
		bp_scope_set_constant(scope, name, *value = bp_expr_value(expr, NULL));
	bp_expr_free(expr);
	return 0;
}

const struct bp_symbol *bp_scope_find(const struct bp_scope *scope, const char *name)
{
	for (size_t i; scope; scope = scope->parent)
		if (bp_map_find(scope->names, name, strlen(name), &i))
			return &scope->symbol[i];
	return NULL;
}

void bp_scope_set_resolver(struct bp_scope *scope, bp_resolver *resolve, void *context)
{
	scope->resolve = resolve;
	scope->context = context;
}

void bp_scope_hint(struct bp_scope *scope, const char *name)
{
	bp_strings_add(&scope->hints, name);
}

void bp_scope_set_size(struct bp_scope *scope, double size)
{
	scope->size = size;
}

int bp_scope_resolve(const struct bp_scope *scope, const char *name, size_t narguments,
		     const char *const *argument, struct bp_symbol *symbol, struct bp_error *e)
{
	int found = 0;

	for (; scope && !found; scope = scope->parent)
		if (scope->resolve)
			found = scope->resolve(scope->context, name, narguments, argument, symbol,
					       e);
	return found;
}

void bp_scope_offer(const struct bp_scope *scope, bool only_hints, struct bp_suggestion *s)
{
	for (; scope; scope = scope->parent) {
		for (size_t i = 0; !only_hints && i < bp_map_count(scope->names); i++)
			bp_suggest_offer(s, bp_map_key(scope->names, i));
		for (size_t i = 0; i < scope->hints.count; i++)
			bp_suggest_offer(s, scope->hints.item[i]);
	}
}

double bp_scope_size(const struct bp_scope *scope)
{
	while (scope && !(scope->size > 0))
		scope = scope->parent;
	return scope ? scope->size : 0;
}
