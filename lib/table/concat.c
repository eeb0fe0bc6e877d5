#include "table/concat.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/file.h"
#include "base/words.h"

struct bp_concat {
	size_t npaths, current;
	char *const *path;
	const struct bp_read_options *options;
	struct bp_reader *
		*reader; /* pipes stay open; files are opened again, so any number will do */
	struct bp_header *header;
	struct bp_strings draws;
	bool binary, labelled;
	double **slot, *labels;
};

static int match_columns(struct bp_concat *c, const struct bp_reader *reader, struct bp_error *e)
{
	const struct bp_header *h = bp_reader_header(reader);
	const char *name = bp_reader_name(reader);

	for (size_t i = 0; i < h->ncolumns; i++) {
		struct bp_column *ours =
			(struct bp_column *)bp_header_find(c->header, h->column[i].name);

		if (!ours || ours->width != h->column[i].width)
			return bp_fail(e, "%s: column '%s' %s the first table", name,
				       h->column[i].name,
				       ours ? "is not as long as in" : "is not in");
		/* An empty column of text reads as numbers; bp_concat_read checks that it is empty.
		 */
		if (h->column[i].kind == BP_WORD)
			ours->kind = BP_WORD;
	}
	for (size_t i = c->labelled; i < c->header->ncolumns; i++)
		if (!bp_header_find(h, c->header->column[i].name))
			return bp_fail(e, "%s: there is no column '%s', which the first table has",
				       name, c->header->column[i].name);
	return 0;
}

static int take_header(struct bp_concat *c, size_t i, struct bp_error *e)
{
	const struct bp_header *h = bp_reader_header(c->reader[i]);
	const char *design = bp_header_get(h, BP_ATTRIBUTE_DESIGN),
		   *first = bp_header_get(c->header, BP_ATTRIBUTE_DESIGN),
		   *draw = bp_header_get(h, BP_ATTRIBUTE_DRAW);

	for (size_t k = 0; !i && k < h->ncolumns; k++)
		if (bp_header_add(c->header, h->column[k].name, h->column[k].kind,
				  h->column[k].width, e) < 0)
			return -1;
	if (i && design && first && strcmp(design, first) != 0)
		return bp_fail(
			e,
			"%s: a sample by %s cannot be joined to one by %s; convert them to text "
			"if that is meant",
			c->path[i], design, first);
	if (i)
		bp_header_set(c->header, BP_ATTRIBUTE_REARRANGED, "concatenated");
	if (draw && bp_strings_has(&c->draws, draw))
		bp_header_set(c->header, BP_ATTRIBUTE_REPEATED, "1");
	else if (draw)
		bp_strings_add(&c->draws, draw);
	c->binary |= !i && bp_reader_is_binary(c->reader[i]);
	bp_header_inherit(c->header, h);
	return match_columns(c, c->reader[i], e);
}

struct bp_concat *bp_concat_open(size_t npaths, char *const *path, const char *label,
				 const struct bp_read_options *options, struct bp_error *e)
{
	static char *const standard_input[] = { NULL };
	struct bp_concat *c = bp_alloc(1, sizeof *c);

	*c = (struct bp_concat){ .npaths = bp_max_size(npaths, 1),
				 .path = npaths ? path : standard_input,
				 .options = options,
				 .header = bp_header_new(),
				 .labelled = label != NULL };
	c->reader = bp_alloc(c->npaths, sizeof(struct bp_reader *));
	bool good = !label || bp_header_add(c->header, label, BP_WORD, 1, e) == 0;

	for (size_t i = 0; i < c->npaths && good; i++) {
		good = (c->reader[i] = bp_reader_open(c->path[i], options, e)) &&
		       take_header(c, i, e) == 0;
		if (i && bp_file_can_reopen(c->path[i])) {
			bp_reader_close(c->reader[i]);
			c->reader[i] = NULL;
		}
	}
	c->slot = bp_alloc(c->header->nslots, sizeof *c->slot);
	if (good)
		return c;
	bp_concat_close(c);
	return NULL;
}

void bp_concat_close(struct bp_concat *c)
{
	if (!c)
		return;
	for (size_t i = 0; i < c->npaths; i++)
		bp_reader_close(c->reader[i]);
	bp_header_free(c->header);
	bp_strings_free(&c->draws);
	free(c->reader);
	free(c->slot);
	free(c->labels);
	free(c);
}

const struct bp_header *bp_concat_header(const struct bp_concat *c)
{
	return c->header;
}

bool bp_concat_is_binary(const struct bp_concat *c)
{
	return c->binary;
}

static void fill_labels(struct bp_concat *c, size_t nrows)
{
	const char *path = c->path[c->current] ? c->path[c->current] : "-";
	char *name = bp_strdup(strrchr(path, '/') ? strrchr(path, '/') + 1 : path);

	for (int pass = 1 + bp_has_extension(name, ".gz"); pass > 0; pass--)
		if (*name && strchr(name + 1, '.'))
			*strrchr(name, '.') = '\0';
	const double word = bp_word(name);

	c->slot[0] = c->labels = bp_resize(c->labels, nrows, sizeof *c->labels);
	for (size_t i = 0; i < nrows; i++)
		c->labels[i] = word;
	free(name);
}

static int arrange(struct bp_concat *c, struct bp_block *rows, struct bp_error *e)
{
	const struct bp_reader *reader = c->reader[c->current];

	for (size_t i = c->labelled; i < c->header->ncolumns; i++) {
		const struct bp_column *ours = &c->header->column[i];
		const struct bp_column *theirs =
			bp_header_find(bp_reader_header(reader), ours->name);

		memcpy(c->slot + ours->first, rows->slot + theirs->first,
		       ours->width * sizeof *c->slot);
		for (size_t k = 0;
		     ours->kind == BP_WORD && theirs->kind != BP_WORD && k < rows->nrows; k++)
			if (!isnan(rows->slot[theirs->first][k]))
				return bp_fail(
					e,
					"%s: column '%s' holds numbers here and words in another "
					"table; see --words",
					bp_reader_name(reader), ours->name);
	}
	if (c->labelled)
		fill_labels(c, rows->nrows);
	rows->slot = c->slot;
	rows->nslots = c->header->nslots;
	return 1;
}

int bp_concat_read(struct bp_concat *c, struct bp_block *rows, struct bp_error *e)
{
	for (; c->current < c->npaths; c->current++) {
		struct bp_reader **reader = &c->reader[c->current];

		if (!*reader && (!(*reader = bp_reader_open(c->path[c->current], c->options, e)) ||
				 match_columns(c, *reader, e) < 0))
			return -1;
		const int more = bp_read(*reader, rows, e);

		if (more)
			return more < 0 ? -1 : arrange(c, rows, e);
		bp_reader_close(*reader);
		*reader = NULL;
	}
	return 0;
}
