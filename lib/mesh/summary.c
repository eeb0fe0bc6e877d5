/* summary.c: counts and sizes of a mesh. */
#include "mesh/summary.h"

#include <stdlib.h>

#include "base/alloc.h"
#include "base/words.h"
#include "mesh/vector.h"

enum {
	GROUP,
	TYPE,
	ELEMENTS,
	NODES,
	MEASURE,
	SHORTEST,
	LONGEST,
	ASPECT,
	BOUNDS,
	COLUMNS = BOUNDS + 6
};

static const char *const columns[COLUMNS] = {
	"group",  "type",  "elements", "nodes", "measure", "edge_min", "edge_max",
	"aspect", "x_min", "x_max",    "y_min", "y_max",   "z_min",    "z_max",
};

struct tally {
	const struct bp_mesh *mesh;
	struct bp_table *table;
	size_t *counted_in; /* by node: the last row, from 1, that counted it */
};

static void count_edges(const struct bp_mesh *mesh, const struct bp_mesh_element *element,
			double *row)
{
	double shortest = NAN, longest = NAN;

	for (size_t edge = 0; edge < bp_cell_kinds[element->cell].edges; edge++) {
		size_t local[3];
		double chord[3];

		bp_cell_edge(element->cell, edge, local);
		bp_subtract3(mesh->xyz[element->node[local[1]]], mesh->xyz[element->node[local[0]]],
			     chord);
		shortest = fmin(shortest, bp_norm3(chord));
		longest = fmax(longest, bp_norm3(chord));
	}
	row[SHORTEST] = fmin(row[SHORTEST], shortest);
	row[LONGEST] = fmax(row[LONGEST], longest);
	row[ASPECT] = fmax(row[ASPECT], longest / shortest);
}

static void count_nodes(struct tally *tally, const struct bp_mesh_element *element, double *row)
{
	const size_t stamp = tally->table->rows.nrows + 1;

	for (size_t i = 0; i < bp_cell_kinds[element->cell].nodes; i++) {
		const size_t node = element->node[i];

		row[NODES] += tally->counted_in[node] != stamp;
		tally->counted_in[node] = stamp;
		for (size_t k = 0; k < 3; k++) {
			double *bounds = &row[BOUNDS + 2 * k];

			bounds[0] = fmin(bounds[0], tally->mesh->xyz[node][k]);
			bounds[1] = fmax(bounds[1], tally->mesh->xyz[node][k]);
		}
	}
}

static void add_rows(struct tally *tally, const char *name, size_t count, const size_t *element)
{
	for (enum bp_cell cell = BP_CELL_KINDS; cell-- > BP_POINT;) {
		double row[COLUMNS] = { bp_word(name), bp_word(bp_cell_kinds[cell].name) };

		for (size_t k = SHORTEST; k < COLUMNS; k++)
			row[k] = NAN;
		for (size_t i = 0; i < count; i++) {
			const struct bp_mesh_element *item = &tally->mesh->element[element[i]];

			if (item->cell != cell)
				continue;
			row[ELEMENTS]++;
			row[MEASURE] += bp_mesh_measure(tally->mesh, element[i]);
			count_edges(tally->mesh, item, row);
			count_nodes(tally, item, row);
		}
		if (row[ELEMENTS] > 0)
			bp_table_add_row(tally->table, row);
	}
}

static struct bp_table *new_table(void)
{
	struct bp_header *header = bp_header_new();
	struct bp_error unused; /* the names are distinct */

	for (size_t k = 0; k < COLUMNS; k++)
		bp_header_add(header, columns[k], k <= TYPE ? BP_WORD : BP_NUMBER, 1, &unused);
	struct bp_table *table = bp_table_new(header);

	bp_header_free(header);
	return table;
}

struct bp_table *bp_mesh_summary(const struct bp_mesh *mesh)
{
	struct tally tally = { mesh, new_table(), bp_alloc(mesh->nodes, sizeof *tally.counted_in) };
	bool *grouped = bp_alloc(mesh->elements, sizeof *grouped);
	size_t *list = bp_alloc(mesh->elements, sizeof *list);
	size_t loose = 0;

	for (size_t g = 0; g < mesh->groups; g++) {
		const struct bp_mesh_group *group = &mesh->group[g];

		add_rows(&tally, group->name, group->count, group->element);
		for (size_t i = 0; i < group->count; i++)
			grouped[group->element[i]] = true;
	}
	for (size_t i = 0; i < mesh->elements; i++)
		if (!grouped[i])
			list[loose++] = i;
	add_rows(&tally, "(none)", loose, list);
	for (size_t i = 0; i < mesh->elements; i++)
		list[i] = i;
	add_rows(&tally, "(all)", mesh->elements, list);
	free(list);
	free(grouped);
	free(tally.counted_in);
	return tally.table;
}
