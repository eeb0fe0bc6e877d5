#include "reliability/count_table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/map.h"
#include "base/words.h"
#include "numeric/normal.h"
#include "table/table.h"

enum { PF, BETA, COV, PF_LO, PF_HI, CALLS, FAILURES, UNDEFINED, TRIALS, N_EFF, FIELDS };

static const char *const field_names[FIELDS] = { "pf",     "beta",  "cov",      "pf_lo",
						 "pf_hi",  "calls", "failures", "undefined",
						 "trials", "n_eff" };

int bp_count_table_bind(struct bp_count_table *t, const struct bp_header *input, struct bp_error *e)
{
	const bool first = !t->keys;

	if (first) {
		t->keys = bp_map_new();
		t->words = bp_map_new();
		t->draws = bp_map_new();
		t->by_slot = bp_alloc(t->by.count, sizeof *t->by_slot);
		t->by_word = bp_alloc(t->by.count, sizeof *t->by_word);
		t->key = bp_alloc(t->by.count, sizeof *t->key);
	}
	for (size_t k = 0; k < t->by.count; k++) {
		const struct bp_column *column = bp_header_need(input, t->by.item[k], e);

		if (!column)
			return bp_fail_in(e, "--by");
		if (column->kind == BP_VECTOR)
			return bp_fail(e, "--by: %s is a vector", column->name);
		if (!first && t->by_word[k] != (column->kind == BP_WORD))
			return bp_fail(e, "--by: %s holds words in only some files", column->name);
		if (strcmp(t->by.item[k], column->name) != 0) { /* it was quoted */
			free(t->by.item[k]);
			t->by.item[k] = bp_strdup(column->name);
		}
		t->by_slot[k] = column->first;
		t->by_word[k] = column->kind == BP_WORD;
	}
	return 0;
}

void bp_count_table_clear(struct bp_count_table *t)
{
	for (size_t k = 0; k < t->ngroups; k++) {
		bp_count_free(t->group[k].count);
		free(t->group[k].merged);
	}
	bp_strings_free(&t->by);
	bp_strings_free(&t->modes);
	bp_map_free(t->keys);
	bp_map_free(t->words);
	bp_map_free(t->draws);
	free(t->group);
	free(t->by_slot);
	free(t->by_word);
	free(t->key);
}

/* Words get numbers of the table's own, which outlast the block that held them. */
static double key_value(struct bp_count_table *t, size_t k, double cell)
{
	if (t->by_word[k])
		return (double)bp_map_add(t->words, bp_word_text(cell), strlen(bp_word_text(cell)));
	return isnan(cell) ? NAN : cell == 0 ? 0 : cell;
}

struct bp_count_group *bp_count_table_group(struct bp_count_table *t, const struct bp_block *rows,
					    size_t first, size_t *n, struct bp_error *e)
{
	*n = rows->nrows - first;
	for (size_t k = 0; k < t->by.count; k++) {
		const double *cell = rows->slot[t->by_slot[k]] + first;
		size_t run = 1;

		while (run < *n && cell[run] == cell[0])
			run++;
		*n = run;
		t->key[k] = key_value(t, k, cell[0]);
	}

	const size_t number = bp_map_add(t->keys, t->key, t->by.count * sizeof *t->key);

	if (number == BP_COUNT_MAX_GROUPS) {
		bp_error_set(e, "--by: more than %d groups", BP_COUNT_MAX_GROUPS);
		return NULL;
	}
	if (number == t->ngroups)
		t->group = bp_grow(t->group, t->ngroups++, sizeof *t->group);
	return &t->group[number];
}

static bool has_field(const struct bp_count_table *t, size_t field, bool trace)
{
	if (trace)
		return field <= PF_HI;
	return field == TRIALS ? t->conditional : field == N_EFF ? t->weighted : true;
}

static bool add_result(const struct bp_count_table *t, struct bp_header *header, size_t field,
		       const char *mode, struct bp_error *e)
{
	char *name = bp_format("%s%s%s%s", t->prefix ? t->prefix : "", field_names[field],
			       mode ? "_" : "", mode ? mode : "");
	const bool good = bp_header_add(header, name, BP_NUMBER, 1, e) >= 0;

	free(name);
	return good;
}

struct bp_header *bp_count_table_header(const struct bp_count_table *t, bool trace,
					struct bp_error *e)
{
	struct bp_header *header = bp_header_new();
	bool good = true;

	for (size_t k = 0; good && k < t->by.count; k++)
		good = bp_header_add(header, t->by.item[k], t->by_word[k] ? BP_WORD : BP_NUMBER, 1,
				     e) >= 0;
	good = good && (!trace || bp_header_add(header, "n", BP_NUMBER, 1, e) >= 0);
	for (size_t k = 0; good && k < FIELDS; k++)
		if (has_field(t, k, trace))
			good = add_result(t, header, k, NULL, e);
	for (size_t k = 0; good && k < 2 * t->modes.count; k++)
		good = add_result(t, header, k % 2, t->modes.item[k / 2], e);
	if (good)
		return header;
	bp_error_prefix(e, "--by names a column of the result, which --prefix settles");
	bp_header_free(header);
	return NULL;
}

struct bp_count_result bp_count_group_result(const struct bp_count_group *group)
{
	return group->merged ? *group->merged : bp_count_result(group->count);
}

void bp_count_table_doubts(const struct bp_count_table *t, struct bp_strings *doubts)
{
	double calls = 0, undefined = 0;
	bool empty = false, heavy = false, unseen = false;

	for (size_t k = 0; k < t->ngroups; k++) {
		const struct bp_count_result r = bp_count_group_result(&t->group[k]);

		calls += r.calls;
		undefined += r.undefined;
		empty |= isnan(r.pf);
		heavy |= r.weight_excess > 5 || r.pf > 1;
		unseen |= r.weights_vary && r.failures < 10;
	}
	if (undefined > 0) {
		char *text = bp_format(
			"%.0f of %.0f rows are undefined (NaN): they count as failures in pf and "
			"pf_hi, and as safe in pf_lo",
			undefined, calls);

		bp_strings_add(doubts, text);
		free(text);
	}
	if (t->redrawn)
		bp_strings_add(doubts, "results of the same seed and shard were merged: they count "
				       "as independent, so the interval is too narrow");
	if (empty)
		bp_strings_add(doubts,
			       "no row meets the condition or has any weight, so pf is undefined");
	if (heavy)
		bp_strings_add(
			doubts,
			"the weights average more than 1; if they are relative, give --normalize");
	if (unseen)
		bp_strings_add(doubts,
			       "fewer than 10 weighted rows failed: the interval is only a guide");
}

static double beta_of(double pf)
{
	return 0 - bp_Phiinv(pf);
}

int bp_count_table_write(const struct bp_count_table *t, const struct bp_count_group *group,
			 bool trace, struct bp_writer *out, struct bp_error *e)
{
	const struct bp_count_result r = bp_count_group_result(group);
	const double field[FIELDS] = { r.pf,    beta_of(r.pf), r.cov,       r.pf_lo,  r.pf_hi,
				       r.calls, r.failures,    r.undefined, r.trials, r.effective };
	const double *key = bp_map_key(t->keys, (size_t)(group - t->group));
	double *row = bp_alloc(t->by.count + 1 + FIELDS + 2 * t->modes.count, sizeof *row);
	size_t n = 0;

	for (size_t k = 0; k < t->by.count; k++)
		row[n++] = t->by_word[k] ? bp_word(bp_map_key(t->words, (size_t)key[k])) : key[k];
	if (trace)
		row[n++] = r.calls;
	for (size_t k = 0; k < FIELDS; k++)
		if (has_field(t, k, trace))
			row[n++] = field[k];
	for (size_t k = 0; k < t->modes.count; k++) {
		row[n++] = r.mode_pf[k];
		row[n++] = beta_of(r.mode_pf[k]);
	}

	const int status = bp_write_row(out, row, e);

	free(row);
	return status;
}

/* The columns of a table of results: NULL where it may do without. */
struct results {
	const double *field[FIELDS], *mode[BP_SYSTEM_MAX_MODES];
};

static int find_modes(struct bp_count_table *t, const struct bp_table *table, struct results *r,
		      struct bp_error *e)
{
	size_t found = 0;

	for (size_t k = 0; k < table->header->ncolumns; k++) {
		const char *name = table->header->column[k].name;

		if (strncmp(name, "pf_", 3) != 0 || strcmp(name, "pf_lo") == 0 ||
		    strcmp(name, "pf_hi") == 0 || bp_strings_has(&t->by, name))
			continue;
		if (t->ngroups == 0 && found == t->modes.count && found < BP_SYSTEM_MAX_MODES)
			bp_strings_add(&t->modes, name + 3);
		if (found == t->modes.count || strcmp(t->modes.item[found], name + 3) != 0)
			return bp_fail(e, "its modes are not those of the files before it");
		r->mode[found] = bp_table_numbers(table, name, e);
		if (!r->mode[found++])
			return -1;
	}
	return found == t->modes.count ? 0 : bp_fail(e, "it lacks modes of the files before it");
}

static int find_results(struct bp_count_table *t, const struct bp_table *table, struct results *r,
			struct bp_error *e)
{
	for (size_t k = 0; k < FIELDS; k++) {
		r->field[k] = bp_table_numbers(table, field_names[k], e);
		if (!r->field[k] && k < TRIALS)
			return bp_fail_in(e, "not results of bp-pf");
	}
	if (t->ngroups > 0 && t->conditional != (r->field[TRIALS] != NULL))
		return bp_fail(e, "conditional and unconditional results cannot be merged");
	t->conditional = r->field[TRIALS];
	t->weighted = t->weighted || r->field[N_EFF];
	return bp_count_table_bind(t, table->header, e) < 0 ? -1 : find_modes(t, table, r, e);
}

static void note_draw(struct bp_count_table *t, size_t group, const char *draw)
{
	char *key = bp_format("%zu %s", group, draw);
	const size_t known = bp_map_count(t->draws);

	t->redrawn |= bp_map_add(t->draws, key, strlen(key)) < known;
	free(key);
}

static int merge_row(struct bp_count_table *t, const struct bp_table *table,
		     const struct results *c, size_t i, struct bp_error *e)
{
	const double *const *f = c->field, *trials = f[TRIALS] ? f[TRIALS] : f[CALLS];
	struct bp_count_result r = { .pf = f[PF][i],
				     .cov = f[COV][i],
				     .pf_lo = f[PF_LO][i],
				     .pf_hi = f[PF_HI][i],
				     .calls = f[CALLS][i],
				     .failures = f[FAILURES][i],
				     .undefined = f[UNDEFINED][i],
				     .trials = trials[i],
				     .effective = f[N_EFF] ? f[N_EFF][i] : trials[i] };
	/* Joined tables keep only the first one's attributes. */
	const char *draw = bp_header_get(table->header, BP_ATTRIBUTE_REARRANGED)
				   ? NULL
				   : bp_header_get(table->header, BP_ATTRIBUTE_DRAW);
	struct bp_block one = table->rows;
	size_t run;

	if (!(r.failures >= 0 && r.undefined >= 0 && r.failures + r.undefined <= r.trials &&
	      r.trials <= r.calls && r.calls < 1e18 && r.effective < INFINITY &&
	      (r.effective == 0 || (r.effective > 0 && r.pf >= 0))))
		return bp_fail(e, "row %zu: its counts do not add up", i + 1);
	one.nrows = i + 1;

	struct bp_count_group *group = bp_count_table_group(t, &one, i, &run, e);

	if (!group)
		return -1;
	for (size_t k = 0; k < t->modes.count; k++)
		r.mode_pf[k] = c->mode[k][i];
	if (draw)
		note_draw(t, (size_t)(group - t->group), draw);
	if (!group->merged)
		group->merged = bp_alloc(1, sizeof *group->merged);
	bp_count_merge(group->merged, &r, t->modes.count);
	return 0;
}

/* A leading column is what told the groups apart; pooling across it would mix different cases. */
static int check_groups(const struct bp_count_table *t, const struct bp_header *header,
			struct bp_error *e)
{
	for (const struct bp_column *c = header->column; strcmp(c->name, "pf") != 0; c++)
		if (!bp_strings_has(&t->by, c->name))
			return bp_fail(e, "its rows are told apart by %s: give it with --by",
				       c->name);
	return 0;
}

int bp_count_table_merge(struct bp_count_table *t, const char *path,
			 const struct bp_read_options *options, struct bp_error *e)
{
	struct bp_table *table = bp_table_load(path, options, e);
	struct results columns = { 0 };

	if (!table)
		return -1;

	int status =
		find_results(t, table, &columns, e) < 0 ? -1 : check_groups(t, table->header, e);

	for (size_t i = 0; status == 0 && i < table->rows.nrows; i++)
		status = merge_row(t, table, &columns, i, e);
	bp_table_free(table);
	return status < 0 ? bp_fail_in(e, "%s", path ? path : "standard input") : 0;
}
