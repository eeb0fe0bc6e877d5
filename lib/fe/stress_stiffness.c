/* Elements are grouped in panels, each entry of their packed upper triangles side by side, so that
 * a product runs across elements in vector registers. KG is linear in the displacements: for a
 * numerous kin it is formed from the matrices of unit displacements, by one matrix product. */
#include "fe/stress_stiffness.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/simd.h"

enum { LANES = 32 };

struct panel {
	size_t dofs, count;
	size_t element[LANES];
	unsigned (*dof)[LANES]; /* idle lanes point past the last dof */
	double (*entry)[LANES];
};

struct bp_fe_stress_stiffness {
	const struct bp_fe_row *row;
	size_t panels;
	struct panel *panel;
	double *x, *y; /* over all dofs, and one more */
	double *unit;  /* [dof][entry], for one kin */
	size_t unit_kin;
};

static size_t packed_size(size_t n)
{
	return n * (n + 1) / 2;
}

static int compare_ranks(const void *a, const void *b)
{
	const size_t *p = a, *q = b;

	for (size_t i = 0; i < 3; i++)
		if (p[i] != q[i])
			return p[i] < q[i] ? -1 : 1;
	return 0;
}

static void place_element(struct bp_fe_stress_stiffness *kg, size_t element, size_t dofs)
{
	const struct bp_fe_model *model = kg->row->model;
	struct panel *panel = kg->panels ? &kg->panel[kg->panels - 1] : NULL;

	if (!panel || panel->dofs != dofs || panel->count == LANES) {
		kg->panel = bp_grow(kg->panel, kg->panels, sizeof *kg->panel);
		panel = &kg->panel[kg->panels++];
		panel->dofs = dofs;
		panel->dof = bp_alloc(dofs, sizeof *panel->dof);
		panel->entry = bp_alloc_aligned(packed_size(dofs), sizeof *panel->entry);
		for (size_t i = 0; i < dofs * LANES; i++)
			panel->dof[i / LANES][i % LANES] = (unsigned)model->dofs;
	}
	for (size_t i = 0; i < dofs; i++)
		panel->dof[i][panel->count] = model->dof[model->dof_start[element] + i];
	panel->element[panel->count++] = element;
}

struct bp_fe_stress_stiffness *bp_fe_stress_stiffness_new(const struct bp_fe_row *row)
{
	const struct bp_fe_model *model = row->model;
	struct bp_fe_stress_stiffness *kg = bp_alloc(1, sizeof *kg);
	size_t(*rank)[3] = bp_alloc(model->elements, sizeof *rank);

	kg->row = row;
	kg->x = bp_alloc(model->dofs + 1, sizeof(double));
	kg->y = bp_alloc(model->dofs + 1, sizeof(double));
	kg->unit = bp_alloc(BP_FE_MAX_DOFS, packed_size(BP_FE_MAX_DOFS) * sizeof(double));
	for (size_t i = 0; i < model->elements; i++) {
		rank[i][0] = row->element[i].dofs;
		rank[i][1] = model->kin_of[i];
		rank[i][2] = i;
	}
	qsort(rank, model->elements, sizeof *rank, compare_ranks);
	for (size_t i = 0; i < model->elements; i++)
		place_element(kg, rank[i][2], rank[i][0]);
	free(rank);
	return kg;
}

void bp_fe_stress_stiffness_free(struct bp_fe_stress_stiffness *kg)
{
	if (!kg)
		return;
	for (size_t i = 0; i < kg->panels; i++) {
		free(kg->panel[i].dof);
		free(kg->panel[i].entry);
	}
	free(kg->panel);
	free(kg->x);
	free(kg->y);
	free(kg->unit);
	free(kg);
}

void bp_fe_geometric(const struct bp_fe_element *element, const double *u, double *kg)
{
	memset(kg, 0, element->dofs * element->dofs * sizeof *kg);
	element->section->kind->geometric(element, u, kg);
}

void bp_fe_stress_gradient(const struct bp_fe_row *row, const double *x, double *gradient)
{
	const struct bp_fe_model *model = row->model;
	double *unit = bp_alloc(BP_FE_MAX_DOFS, BP_FE_MAX_MATRIX * sizeof *unit);

	memset(gradient, 0, model->dofs * sizeof *gradient);
	for (size_t kin = 0; kin < model->kins; kin++) {
		const struct bp_fe_element *example = &row->element[model->kin[kin].example];
		size_t n = example->dofs;

		for (size_t j = 0; j < n; j++) {
			double u[BP_FE_MAX_DOFS] = { 0 };

			u[j] = 1;
			bp_fe_geometric(example, u, unit + j * n * n);
		}
		for (size_t index = example->index; index < model->elements; index++) {
			const unsigned *dof = model->dof + model->dof_start[index];
			double outer[BP_FE_MAX_MATRIX];

			if (model->kin_of[index] != kin)
				continue;
			for (size_t i = 0; i < n; i++)
				for (size_t j = 0; j < n; j++)
					outer[i * n + j] = x[dof[i]] * x[dof[j]];
			for (size_t j = 0; j < n; j++)
				gradient[dof[j]] +=
					cblas_ddot((int)(n * n), unit + j * n * n, 1, outer, 1);
		}
	}
	free(unit);
}

static void form_packed(const struct bp_fe_element *element, const double *u, double *packed,
			size_t stride)
{
	double full[BP_FE_MAX_MATRIX];

	bp_fe_geometric(element, u, full);
	for (size_t i = 0; i < element->dofs; i++)
		for (size_t j = i; j < element->dofs; j++, packed += stride)
			*packed = full[i * element->dofs + j];
}

/* The lanes from `first` to before `end`, which are of one numerous kin. */
static void form_from_units(struct bp_fe_stress_stiffness *kg, struct panel *panel, size_t first,
			    size_t end, const double *u)
{
	const struct bp_fe_model *model = kg->row->model;
	size_t kin = model->kin_of[panel->element[first]], n = panel->dofs, size = packed_size(n);
	double local[BP_FE_MAX_DOFS][LANES];

	for (size_t i = 0; kg->unit_kin != kin && i < n; i++) {
		double unit[BP_FE_MAX_DOFS] = { 0 };

		unit[i] = 1;
		form_packed(&kg->row->element[model->kin[kin].example], unit, kg->unit + i * size,
			    1);
	}
	kg->unit_kin = kin;
	for (size_t i = 0; i < n; i++)
		for (size_t lane = first; lane < end; lane++)
			local[i][lane] = u[panel->dof[i][lane]];
	cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, (int)size, (int)(end - first), (int)n,
		    1, kg->unit, (int)size, &local[0][first], LANES, 0, &panel->entry[0][first],
		    LANES);
}

static void form_panel(struct bp_fe_stress_stiffness *kg, struct panel *panel, const double *u)
{
	const struct bp_fe_model *model = kg->row->model;

	for (size_t lane = 0, end; lane < panel->count; lane = end) {
		size_t kin = model->kin_of[panel->element[lane]];
		double local[BP_FE_MAX_DOFS];

		end = lane + 1;
		if (model->kin[kin].count > 2 * panel->dofs) {
			while (end < panel->count && model->kin_of[panel->element[end]] == kin)
				end++;
			form_from_units(kg, panel, lane, end, u);
			continue;
		}
		for (size_t i = 0; i < panel->dofs; i++)
			local[i] = u[panel->dof[i][lane]];
		form_packed(&kg->row->element[panel->element[lane]], local, &panel->entry[0][lane],
			    LANES);
	}
}

void bp_fe_stress_stiffness_form(struct bp_fe_stress_stiffness *kg, const double *u)
{
	kg->unit_kin = BP_MESH_NONE;
	for (size_t i = 0; i < kg->panels; i++)
		form_panel(kg, &kg->panel[i], u);
}

BP_VECTORISED static void apply_panel(const struct panel *panel, const double *x, double *y)
{
	_Alignas(64) double in[BP_FE_MAX_DOFS][LANES], out[BP_FE_MAX_DOFS][LANES];
	const double *entry = panel->entry[0];
	size_t n = panel->dofs;

	for (size_t i = 0; i < n; i++)
		for (size_t lane = 0; lane < LANES; lane++) {
			in[i][lane] = x[panel->dof[i][lane]];
			out[i][lane] = 0;
		}
	for (size_t i = 0; i < n; i++) {
		_Alignas(64) double sum[LANES];

#pragma omp simd
		for (size_t lane = 0; lane < LANES; lane++)
			sum[lane] = out[i][lane] + entry[lane] * in[i][lane];
		entry += LANES;
		for (size_t j = i + 1; j < n; j++, entry += LANES) {
#pragma omp simd
			for (size_t lane = 0; lane < LANES; lane++) {
				sum[lane] += entry[lane] * in[j][lane];
				out[j][lane] += entry[lane] * in[i][lane];
			}
		}
		for (size_t lane = 0; lane < LANES; lane++)
			y[panel->dof[i][lane]] -= sum[lane];
	}
}

void bp_fe_stress_stiffness_apply(struct bp_fe_stress_stiffness *kg, const double *x, double *y)
{
	const struct bp_fe_model *model = kg->row->model;

	memcpy(kg->x, x, model->equations * sizeof *x);
	memset(kg->y, 0, (model->dofs + 1) * sizeof *y);
	for (size_t i = 0; i < kg->panels; i++)
		apply_panel(&kg->panel[i], kg->x, kg->y);
	memcpy(y, kg->y, model->equations * sizeof *y);
}
