#include "table/table.h"

#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/file.h"
#include "table/writer.h"

struct bp_table *bp_table_new(const struct bp_header *header)
{
	struct bp_table *table = bp_alloc(1, sizeof *table);

	table->header = bp_header_copy(header);
	table->rows = bp_block_new(header->nslots, 0);
	return table;
}

void bp_table_free(struct bp_table *table)
{
	if (!table)
		return;
	bp_header_free(table->header);
	bp_block_free(&table->rows);
	free(table);
}

static void append(struct bp_block *to, const struct bp_block *rows)
{
	for (size_t k = 0; k < to->nslots && rows->nrows; k++)
		memcpy(to->slot[k] + to->nrows, rows->slot[k], rows->nrows * sizeof(double));
	to->nrows += rows->nrows;
}

static void make_room(struct bp_table *table, size_t extra)
{
	if (table->rows.nrows + extra <= table->capacity)
		return;
	table->capacity = bp_max_size(2 * table->capacity, table->rows.nrows + extra);
	struct bp_block larger = bp_block_new(table->rows.nslots, table->capacity);

	larger.nrows = 0;
	append(&larger, &table->rows);
	bp_block_free(&table->rows);
	table->rows = larger;
}

void bp_table_add_row(struct bp_table *table, const double *values)
{
	make_room(table, 1);
	bp_block_set_row(&table->rows, table->rows.nrows++, values);
}

void bp_table_add_rows(struct bp_table *table, const struct bp_block *rows)
{
	make_room(table, rows->nrows);
	append(&table->rows, rows);
}

struct bp_table *bp_table_read(struct bp_reader *reader, struct bp_error *e)
{
	struct bp_table *table = bp_table_new(bp_reader_header(reader));
	struct bp_block rows;
	int more;

	while ((more = bp_read(reader, &rows, e)) > 0)
		bp_table_add_rows(table, &rows);
	if (more == 0)
		return table;
	bp_table_free(table);
	return NULL;
}

struct bp_table *bp_table_load(const char *path, const struct bp_read_options *options,
			       struct bp_error *e)
{
	struct bp_reader *reader = bp_reader_open(path, options, e);
	struct bp_table *table = reader ? bp_table_read(reader, e) : NULL;

	bp_reader_close(reader);
	bp_file_note(path);
	return table;
}

const double *bp_table_numbers(const struct bp_table *table, const char *name, struct bp_error *e)
{
	const ptrdiff_t slot = bp_header_slot(table->header, name, e);

	return slot < 0 ? NULL : table->rows.slot[slot];
}

int bp_table_save(const struct bp_table *table, const char *path, const struct bp_args *args,
		  struct bp_error *e)
{
	struct bp_writer *writer = bp_writer_open(path, args, table->header, e);

	if (writer && bp_write(writer, &table->rows, e) == 0)
		return bp_writer_finish(writer, e);
	bp_writer_discard(writer);
	return -1;
}
