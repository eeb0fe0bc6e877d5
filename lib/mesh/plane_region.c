#include "mesh/plane_region.h"

#include <math.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "base/map.h"

/* Bins first[axis] to last[axis], both included. */
struct bin_range {
	size_t first[2], last[2];
};

void bp_region_cell(const struct bp_region *region, size_t member, struct bp_plane_cell *cell)
{
	bp_plane_cell_set(cell, region->member[member].cell, region->member[member].node,
			  region->xyz);
}

static size_t side_number(struct bp_map *sides, const struct bp_region_member *member, size_t edge)
{
	size_t local[3];

	bp_cell_edge(member->cell, edge, local);
	const size_t a = member->node[local[0]], b = member->node[local[1]];
	const size_t key[2] = { bp_min_size(a, b), bp_max_size(a, b) };

	return bp_map_add(sides, key, sizeof key);
}

static void mark_boundary(size_t count, struct bp_region_member *member)
{
	struct bp_map *sides = bp_map_new();
	unsigned *users = bp_alloc(4 * count, sizeof *users);

	for (size_t i = 0; i < count; i++)
		for (size_t edge = 0; edge < bp_cell_kinds[member[i].cell].edges; edge++)
			users[side_number(sides, &member[i], edge)]++;
	for (size_t i = 0; i < count; i++) {
		member[i].boundary = 0;
		for (size_t edge = 0; edge < bp_cell_kinds[member[i].cell].edges; edge++)
			if (users[side_number(sides, &member[i], edge)] == 1)
				member[i].boundary |= 1U << edge;
	}
	free(users);
	bp_map_free(sides);
}

static void member_box(const struct bp_region *region, size_t member, double low[2], double high[2])
{
	struct bp_plane_cell cell;

	bp_region_cell(region, member, &cell);
	bp_plane_cell_box(&cell, low, high);
}

static size_t bin_of(const struct bp_region *region, int axis, double x)
{
	const double bins = (double)region->bins[axis];
	const double place =
		bins * (x - region->low[axis]) / (region->high[axis] - region->low[axis]);

	return (size_t)fmin(fmax(place, 0), bins - 1);
}

/* The bins under the box that has a and b as opposite corners. */
static struct bin_range bins_under(const struct bp_region *region, const double a[2],
				   const double b[2])
{
	struct bin_range range;

	for (int axis = 0; axis < 2; axis++) {
		range.first[axis] = bin_of(region, axis, fmin(a[axis], b[axis]));
		range.last[axis] = bin_of(region, axis, fmax(a[axis], b[axis]));
	}
	return range;
}

/* About as many square bins as members. */
static void lay_grid(struct bp_region *region)
{
	member_box(region, 0, region->low, region->high);
	for (size_t i = 1; i < region->count; i++) {
		double low[2], high[2];

		member_box(region, i, low, high);
		for (int axis = 0; axis < 2; axis++) {
			region->low[axis] = fmin(region->low[axis], low[axis]);
			region->high[axis] = fmax(region->high[axis], high[axis]);
		}
	}
	const double count = (double)region->count;
	const double shape =
		(region->high[0] - region->low[0]) / (region->high[1] - region->low[1]);

	region->bins[0] = (size_t)fmin(fmax(sqrt(count * shape), 1), count);
	region->bins[1] = bp_max_size(region->count / region->bins[0], 1);
}

/* Counts the members of each bin into start[], or, once `listed` exists, lists them downwards from
 * there. */
static void visit_bins(struct bp_region *region)
{
	for (size_t i = 0; i < region->count; i++) {
		double low[2], high[2];

		member_box(region, i, low, high);
		const struct bin_range range = bins_under(region, low, high);

		for (size_t y = range.first[1]; y <= range.last[1]; y++) {
			for (size_t x = range.first[0]; x <= range.last[0]; x++) {
				size_t *start = &region->start[y * region->bins[0] + x];

				if (region->listed)
					region->listed[--*start] = i;
				else
					++*start;
			}
		}
	}
}

struct bp_region *bp_region_new(size_t count, struct bp_region_member *member,
				const double (*xyz)[3])
{
	struct bp_region *region = bp_alloc(1, sizeof *region);

	*region = (struct bp_region){ .count = count, .member = member, .xyz = xyz };
	mark_boundary(count, member);
	lay_grid(region);

	const size_t bins = region->bins[0] * region->bins[1];
	region->start = bp_alloc(bins + 1, sizeof *region->start);
	visit_bins(region);
	for (size_t bin = 1; bin <= bins; bin++)
		region->start[bin] += region->start[bin - 1];
	region->listed = bp_alloc(region->start[bins], sizeof *region->listed);
	visit_bins(region);
	return region;
}

void bp_region_free(struct bp_region *region)
{
	if (!region)
		return;
	free(region->start);
	free(region->listed);
	free(region);
}

static int by_index(const void *a, const void *b)
{
	const size_t x = *(const size_t *)a, y = *(const size_t *)b;

	return (x > y) - (x < y);
}

static int by_place(const void *a, const void *b)
{
	const struct bp_region_piece *x = a, *y = b;

	if (x->cut.from != y->cut.from)
		return x->cut.from < y->cut.from ? -1 : 1;
	return by_index(&x->member, &y->member);
}

/* The members listed in those bins, ascending, with repeats. */
static size_t *members_in(const struct bp_region *region, struct bin_range range, size_t *count)
{
	size_t *found = NULL;

	*count = 0;
	for (size_t y = range.first[1]; y <= range.last[1]; y++) {
		const size_t *start = &region->start[y * region->bins[0]];

		for (size_t k = start[range.first[0]]; k < start[range.last[0] + 1]; k++) {
			found = bp_grow(found, *count, sizeof *found);
			found[(*count)++] = region->listed[k];
		}
	}
	if (found)
		qsort(found, *count, sizeof *found, by_index);
	return found;
}

struct bp_region_piece *bp_region_trace(const struct bp_region *region, const double a[2],
					const double b[2], size_t *count)
{
	struct bp_region_piece *pieces = NULL;
	size_t candidates;
	size_t *candidate = members_in(region, bins_under(region, a, b), &candidates);

	*count = 0;
	for (size_t i = 0; i < candidates; i++) {
		struct bp_plane_cut cut[BP_PLANE_MAX_CUTS];
		struct bp_plane_cell cell;

		if (i > 0 && candidate[i] == candidate[i - 1])
			continue;
		bp_region_cell(region, candidate[i], &cell);
		const size_t cuts = bp_plane_cell_cut(&cell, a, b, cut);

		for (size_t k = 0; k < cuts; k++) {
			pieces = bp_grow(pieces, *count, sizeof *pieces);
			pieces[(*count)++] = (struct bp_region_piece){ candidate[i], cut[k] };
		}
	}
	free(candidate);
	if (pieces)
		qsort(pieces, *count, sizeof *pieces, by_place);
	return pieces;
}

double bp_region_share(const struct bp_region_member *member, struct bp_plane_cut cut)
{
	return cut.edge < 0 || (member->boundary >> cut.edge & 1) ? 1 : 0.5;
}
