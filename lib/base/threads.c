#include "base/threads.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdlib.h>
#include <time.h>
#include <unistd.h>

#include "base/alloc.h"

/* Weak, so that a tool without linear algebra does not load OpenBLAS for their sake. */
void openblas_set_num_threads(int count) __attribute__((weak));
int blas_thread_shutdown_(void) __attribute__((weak));

struct loop {
	bp_task *task;
	void *context;
	size_t count;
	atomic_size_t next;
};

static struct {
	pthread_mutex_t owner; /* held for the length of a parallel loop */
	pthread_mutex_t lock;
	pthread_cond_t wake, idle;
	struct loop *loop;
	size_t wanted, started, named, busy, generation;
} pool = { .owner = PTHREAD_MUTEX_INITIALIZER,
	   .lock = PTHREAD_MUTEX_INITIALIZER,
	   .wake = PTHREAD_COND_INITIALIZER,
	   .idle = PTHREAD_COND_INITIALIZER };

static size_t usable_cores(void)
{
#ifdef CPU_COUNT
	cpu_set_t allowed; /* a batch system may grant only some of the machine's cores */

	if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
		return (size_t)CPU_COUNT(&allowed);
#endif
	const long online = sysconf(_SC_NPROCESSORS_ONLN);

	return online > 0 ? (size_t)online : 1;
}

size_t bp_threads(void)
{
	if (!pool.wanted) {
		const char *setting = getenv(BP_JOBS_VARIABLE);
		const long jobs = setting ? strtol(setting, NULL, 10) : 0;

		pool.wanted = jobs > 0 ? bp_min_size((size_t)jobs, BP_MAX_THREADS) : usable_cores();
	}
	return pool.wanted;
}

void bp_threads_set(size_t count)
{
	pool.wanted = count;
}

static void work_on(struct loop *loop, size_t worker)
{
	for (size_t i; (i = atomic_fetch_add(&loop->next, 1)) < loop->count;)
		loop->task(loop->context, i, worker);
}

static void *serve(void *unused)
{
	size_t seen = 0;

	pthread_mutex_lock(&pool.lock);
	const size_t worker = ++pool.named;

	for (;;) {
		while (!pool.loop || seen == pool.generation || worker >= pool.wanted)
			pthread_cond_wait(&pool.wake, &pool.lock);
		struct loop *loop = pool.loop;

		seen = pool.generation;
		pool.busy++;
		pthread_mutex_unlock(&pool.lock);
		work_on(loop, worker);
		pthread_mutex_lock(&pool.lock);
		if (--pool.busy == 0)
			pthread_cond_signal(&pool.idle);
	}
	return unused;
}

void bp_parallel(size_t count, bp_task *task, void *context)
{
	struct loop loop = { .task = task, .context = context, .count = count };
	pthread_t thread;

	if (count < 2 || bp_threads() < 2 || pthread_mutex_trylock(&pool.owner) != 0) {
		for (size_t i = 0; i < count; i++)
			task(context, i, 0);
		return;
	}
	pthread_mutex_lock(&pool.lock);
	while (pool.started + 1 < bp_min_size(pool.wanted, count) &&
	       pthread_create(&thread, NULL, serve, NULL) == 0) {
		pthread_detach(thread);
		pool.started++;
	}
	pool.loop = &loop;
	pool.generation++;
	pthread_cond_broadcast(&pool.wake);
	pthread_mutex_unlock(&pool.lock);

	work_on(&loop, 0);

	pthread_mutex_lock(&pool.lock);
	pool.loop = NULL;
	while (pool.busy)
		pthread_cond_wait(&pool.idle, &pool.lock);
	pthread_mutex_unlock(&pool.lock);
	pthread_mutex_unlock(&pool.owner);
}

struct ranges {
	bp_range_task *task;
	void *context;
	size_t count, grain;
};

static void run_range(void *context, size_t index, size_t worker)
{
	const struct ranges *r = context;
	const size_t first = index * r->grain;

	r->task(r->context, first, bp_min_size(r->grain, r->count - first), worker);
}

void bp_parallel_ranges(size_t count, size_t grain, bp_range_task *task, void *context)
{
	struct ranges ranges = { task, context, count, bp_max_size(grain, 1) };

	bp_parallel(count ? 1 + (count - 1) / ranges.grain : 0, run_range, &ranges);
}

void bp_threads_quiet_blas(void)
{
	if (openblas_set_num_threads)
		openblas_set_num_threads(1);
	if (blas_thread_shutdown_)
		blas_thread_shutdown_();
}

double bp_seconds(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
