#include "fe/stream.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/cli.h"
#include "base/threads.h"
#include "fe/vtu.h"

/* Blocks are cut to about this long, so that slow rows come out as they are done. */
static const double block_seconds = 2;

struct worker {
	struct bp_fe_row *row;
	double *input, *output;
};

struct job {
	struct bp_fe_stream *stream;
	struct worker *worker;
	struct bp_block rows;
	uint64_t before;         /* rows in earlier blocks */
	struct bp_table **lines; /* [row][side] */
	atomic_bool stopped;
	struct bp_error reason;
};

static void stop(struct job *job, const struct bp_error *e)
{
	if (!atomic_exchange(&job->stopped, true))
		job->reason = *e;
}

static void write_vtu(struct job *job, struct bp_fe_row *row, uint64_t number)
{
	const char *name = job->stream->vtu, *mark = strstr(name, "{row}");
	struct bp_error e;
	char *path;

	if (!mark && number > 1)
		return;
	path = mark ? bp_format("%.*s%llu%s", (int)(mark - name), name, (unsigned long long)number,
				mark + strlen("{row}"))
		    : bp_strdup(name);
	if (row->has_state && bp_fe_write_vtu(row, path, &e) < 0)
		stop(job, &e);
	free(path);
}

static void solve_row(struct job *job, struct worker *w, size_t i)
{
	const struct bp_fe_stream *stream = job->stream;
	const struct bp_fe_model *model = stream->model;
	uint64_t number = job->before + i + 1;
	struct bp_error e;
	enum bp_fe_status status;

	for (size_t k = 0; k < model->input->nslots; k++)
		w->input[k] = job->rows.slot[k][i];
	status = bp_fe_solve(w->row, w->input, w->output, &e);
	if (status == BP_FE_MODEL_FAILED)
		stop(job, &e);
	else if (status == BP_FE_ROW_FAILED)
		bp_filter_fail(stream->filter, i, "%s", e.text);
	for (size_t k = 0; k < model->output_slots; k++)
		job->rows.slot[stream->first_output + k][i] = w->output[k];
	if (stream->vtu)
		write_vtu(job, w->row, number);
	for (size_t s = 0; s < stream->sides; s++) {
		struct bp_table *lines = bp_table_new(stream->side[s].header);

		bp_fe_side_gather(&stream->side[s], w->row, (double)number, lines);
		job->lines[i * stream->sides + s] = lines;
	}
}

/* Which worker gets a row is a matter of chance, so each makes its solver on first use. */
static void solve_range(void *context, size_t first, size_t count, size_t worker)
{
	struct job *job = context;
	struct worker *w = &job->worker[worker];
	const struct bp_fe_model *model = job->stream->model;

	if (!w->row) {
		w->row = bp_fe_row_new(model);
		w->input = bp_alloc_aligned(model->input->nslots + model->output_slots,
					    sizeof(double));
		w->output = w->input + model->input->nslots;
	}
	for (size_t i = first; i < first + count && !job->stopped; i++)
		solve_row(job, w, i);
}

static void write_lines(struct job *job)
{
	const struct bp_fe_stream *stream = job->stream;
	struct bp_error e;

	for (size_t i = 0; i < job->rows.nrows * stream->sides; i++) {
		if (job->lines[i]->rows.nrows > 0)
			bp_must(bp_write(stream->writer[i % stream->sides], &job->lines[i]->rows,
					 &e),
				&e);
		bp_table_free(job->lines[i]);
	}
}

/* Returns the seconds that a row takes on one thread. */
static double solve_block(struct job *job, double row_seconds)
{
	size_t count = job->rows.nrows, threads = bp_threads();
	size_t grain = (size_t)(1 + 2e-4 / row_seconds);
	double start = bp_seconds();

	job->lines = bp_alloc(count * job->stream->sides, sizeof *job->lines);
	bp_parallel_ranges(count, grain, solve_range, job);
	if (job->stopped)
		bp_die("%s", job->reason.text);
	write_lines(job);
	free(job->lines);
	return 1e-8 + (bp_seconds() - start) * (double)bp_min_size(threads, count) / (double)count;
}

void bp_fe_run(struct bp_fe_stream *stream)
{
	size_t threads = bp_threads();
	struct job job = { .stream = stream, .worker = bp_alloc(threads, sizeof *job.worker) };
	double row_seconds = 1;
	struct bp_error e;

	bp_filter_limit(stream->filter, 8 * threads);
	while (bp_filter_next(stream->filter, &job.rows)) {
		size_t each = (size_t)(block_seconds / (stream->sides ? 50 : 1) / row_seconds);

		job.before = bp_filter_rows_before(stream->filter);
		row_seconds = solve_block(&job, row_seconds);
		bp_filter_limit(stream->filter, bp_max_size(8, each) * threads);
	}
	for (size_t s = 0; s < stream->sides; s++) {
		bp_must(bp_writer_finish(stream->writer[s], &e), &e);
		bp_header_free(stream->side[s].header);
	}
	for (size_t i = 0; i < threads; i++) {
		bp_fe_row_free(job.worker[i].row);
		free(job.worker[i].input);
	}
	free(job.worker);
}
