/* Reads values from a line of a keyword file. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/suggest.h"
#include "keyfile/keyfile.h"

void bp_line_locate(const struct bp_line *line, struct bp_error *e)
{
	if (line && line->file)
		bp_error_prefix(e, "%s:%zu", line->file, line->number);
}

const char *bp_line_rest(const struct bp_line *line, size_t i)
{
	const char *rest = i < line->nwords ? line->text + line->word_end[i] : "";

	return rest + strspn(rest, " \t");
}

int bp_line_expect_words(const struct bp_line *line, size_t least, size_t most, const char *usage,
			 struct bp_error *e)
{
	if (line->nwords < least)
		return bp_line_fail(line, e, "the line is incomplete; expected: %s", usage);
	if (line->nwords > most)
		return bp_line_fail(line, e, "unexpected '%.80s'%s; expected: %s", line->word[most],
				    strchr("+-*/^", line->word[most][0])
					    ? " (an expression with spaces goes in parentheses)"
					    : "",
				    usage);
	return 0;
}

const char *bp_line_get(struct bp_line *line, const char *key)
{
	for (size_t i = 0; i < line->nkeys; i++) {
		if (bp_same_keyword(line->key[i].name, key)) {
			line->key[i].used = true;
			return line->key[i].value;
		}
	}
	if (line->nkeys && !bp_strings_has(&line->asked, key))
		bp_strings_add(&line->asked, key);
	return NULL;
}

const char *bp_line_need(struct bp_line *line, const char *key, struct bp_error *e)
{
	const char *value = bp_line_get(line, key);
	struct bp_suggestion s = { .wrong = key };

	if (value)
		return value;
	for (size_t i = 0; i < line->nkeys; i++)
		if (!line->key[i].used)
			bp_suggest_offer(&s, line->key[i].name);
	if (s.best && strlen(key) > 2)
		bp_line_fail(line, e, "%s= is missing; is %s= a misspelling of it?", key, s.best);
	else
		bp_line_fail(line, e, "%s= is missing", key);
	return NULL;
}

struct bp_expr *bp_line_compile(const struct bp_line *line, const char *text,
				const struct bp_scope *scope, struct bp_error *e)
{
	struct bp_expr *expr = bp_expr_compile_number(text, scope, e);

	if (!expr)
		bp_line_locate(line, e);
	return expr;
}

int bp_line_expr(struct bp_line *line, const char *key, const struct bp_scope *scope,
		 struct bp_expr **expr, struct bp_error *e)
{
	const char *value = bp_line_get(line, key);

	if (!value)
		return 0;
	struct bp_expr *compiled = bp_expr_compile_number(value, scope, e);

	if (compiled) {
		*expr = compiled;
		return 1;
	}
	bp_error_prefix(e, "%s", key);
	return bp_line_fail_in(line, e);
}

int bp_line_constant(struct bp_line *line, const char *key, const struct bp_scope *scope,
		     double *value, struct bp_error *e)
{
	const char *text = bp_line_get(line, key);

	if (!text)
		return 0;
	if (bp_expr_constant(text, scope, value, e) == 0)
		return 1;
	bp_error_prefix(e, "%s", key);
	return bp_line_fail_in(line, e);
}

int bp_line_choice(struct bp_line *line, const char *key, const char *const *choices,
		   size_t *choice, struct bp_error *e)
{
	const char *value = bp_line_get(line, key);
	size_t count = 0;

	if (!value)
		return 0;
	while (choices[count])
		count++;
	const char *const *found = bp_find_kind(choices, count, sizeof *choices, value, key, e);

	if (!found)
		return bp_line_fail_in(line, e);
	*choice = (size_t)(found - choices);
	return 1;
}

int bp_line_list(const struct bp_line *line, const char *text, size_t least, size_t most,
		 struct bp_strings *items, struct bp_error *e)
{
	const size_t before = items->count;

	bp_strings_split(items, text, ',');
	const size_t count = items->count - before;

	if (count < least || count > most)
		return bp_line_fail(
			line, e, "'%.80s' has %zu value%s, but %s%zu %s expected%s", text, count,
			count == 1 ? "" : "s",
			least == most   ? ""
			: count < least ? "at least "
					: "at most ",
			count < least ? least : most,
			(count < least ? least : most) == 1 ? "is" : "are",
			count > most ? " (a comma separates values; write decimals with a point)"
				     : "");
	for (size_t i = before; i < items->count; i++)
		if (!*items->item[i])
			return bp_line_fail(line, e, "'%.80s' has an empty item", text);
	return 0;
}

char *bp_line_path(const struct bp_line *line, const char *text)
{
	const size_t length = strlen(text);
	const size_t quoted = length > 1 && text[0] == '"' && text[length - 1] == '"';
	char *bare = bp_strndup(text + quoted, length - 2 * quoted);
	char *path = bp_path_beside(line->file, bare);

	free(bare);
	return path;
}

int bp_line_check_keys(const struct bp_line *line, struct bp_error *e)
{
	for (size_t i = 0; i < line->nkeys; i++) {
		struct bp_suggestion s = { .wrong = line->key[i].name };

		if (line->key[i].used)
			continue;
		for (size_t k = 0; k < line->nkeys; k++)
			if (k != i && bp_same_keyword(line->key[k].name, s.wrong))
				return bp_line_fail(line, e, "%s= is given twice", s.wrong);
		for (size_t k = 0; k < line->asked.count; k++)
			bp_suggest_offer(&s, line->asked.item[k]);
		bp_suggest_fail(&s, "key", e);
		return bp_line_fail_in(line, e);
	}
	return 0;
}
