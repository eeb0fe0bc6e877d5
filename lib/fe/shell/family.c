/* family.c: the shell section, and the checks that need the whole model. */
#include "fe/shell/stress.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/error.h"
#include "base/map.h"

static int define(struct bp_fe_model *model, struct bp_fe_section *section, struct bp_error *e)
{
	const struct bp_mesh *mesh = bp_fe_mesh(model);
	size_t nodes = 4;

	for (size_t i = 0; i < mesh->elements; i++)
		if (mesh->element[i].cell == BP_QUAD8)
			nodes = 8;
	section->freedoms = (1U << BP_FE_FREEDOMS) - 1;
	section->prepared_size = bp_shell_prepared_size(nodes);
	return bp_shell_define_wall(model, section, e);
}

static const struct bp_fe_section_kind shell = {
	.syntax = { "shell", bp_shell_keys },
	.cells = 1U << BP_TRI3 | 1U << BP_QUAD4 | 1U << BP_QUAD8,
	.define = define,
	.prepare_section = bp_shell_prepare_wall,
	.prepare = bp_shell_prepare,
	.stiffness = bp_shell_stiffness,
	.geometric = bp_shell_geometric,
	.loads = bp_shell_loads,
};

/* A misspelt stack name would otherwise drop a ply without a word. */
static int refuse_unused_plies(const struct bp_fe_model *model, struct bp_error *e)
{
	const struct bp_fe_statement *ply, *section;
	size_t cursor = 0;

	while ((ply = bp_fe_next_statement(model, &bp_shell_ply_syntax, &cursor))) {
		size_t other = 0;
		bool used = false;

		while (!used && (section = bp_fe_next_statement(model, &shell.syntax, &other)))
			used = section->setting[BP_SHELL_STACK].given &&
			       !strcmp(section->setting[BP_SHELL_STACK].text, ply->word[0]);
		if (!used)
			return bp_fail(e, "%s: no shell section uses the stack %s", ply->where,
				       ply->word[0]);
	}
	return 0;
}

/* The elements of one section on one edge. Two that agree run along it in opposite ways. */
struct edge {
	const struct bp_fe_section *section;
	size_t users, rising, id[2];
};

struct edges {
	struct bp_map *index;
	struct edge *edge;
};

static void add_edges(struct edges *edges, const struct bp_fe_element *element)
{
	const size_t corners = bp_cell_kinds[element->cell].corners;

	for (size_t i = 0; i < corners; i++) {
		const size_t from = element->node[i], to = element->node[(i + 1) % corners];
		const size_t key[] = { bp_min_size(from, to), bp_max_size(from, to),
				       (size_t)element->section };
		const size_t known = bp_map_count(edges->index);
		const size_t number = bp_map_add(edges->index, key, sizeof key);

		if (number == known)
			edges->edge = bp_grow(edges->edge, known, sizeof *edges->edge);
		struct edge *edge = &edges->edge[number];

		edge->section = element->section;
		edge->id[edge->users++ % 2] = element->id;
		edge->rising += from < to;
	}
}

/* Opposed normals do no harm until a stack, a pressure or normal-offset= tells the faces apart. */
static int note_flip(struct bp_fe_model *model, const struct edge *edge, struct bp_error *e)
{
	enum { TEXT_SIZE = 160 };
	const struct bp_fe_setting *setting = edge->section->statement->setting;
	struct bp_shell_section *section = edge->section->data;

	if (edge->users != 2 || edge->rising == 1 || section->flipped)
		return 0;
	char *text = bp_fe_allocate(model, TEXT_SIZE, 1, e);

	if (!text)
		return -1;
	snprintf(text, TEXT_SIZE,
		 "the neighbouring elements %zu and %zu have opposite normals, so "
		 "their top and bottom faces are exchanged",
		 edge->id[0], edge->id[1]);
	section->flipped = text;
	if (setting[BP_SHELL_STACK].given || setting[BP_SHELL_ANGLE].given ||
	    setting[BP_SHELL_NORMAL_OFFSET].given)
		bp_fe_warn(edge->section, text);
	return 0;
}

static int finish(struct bp_fe_model *model, struct bp_error *e)
{
	struct edges edges = { .index = bp_map_new() };
	int status = refuse_unused_plies(model, e);

	for (size_t i = 0; i < bp_fe_element_count(model); i++) {
		struct bp_fe_element element;

		bp_fe_model_element(model, i, &element);
		if (element.section->kind == &shell)
			add_edges(&edges, &element);
	}
	for (size_t i = 0; edges.edge && i < bp_map_count(edges.index) && status == 0; i++)
		status = note_flip(model, &edges.edge[i], e);
	bp_map_free(edges.index);
	free(edges.edge);
	return status;
}

static const struct bp_fe_section_kind *const sections[] = { &shell, NULL };
static const struct bp_fe_syntax *const keywords[] = { &bp_shell_ply_syntax, NULL };

const struct bp_fe_family bp_fe_shells = {
	.sections = sections,
	.keywords = keywords,
	.finish = finish,
	.probes = bp_shell_probes,
	.fields = bp_shell_fields,
	.tables = bp_shell_tables,
};
