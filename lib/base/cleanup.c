#include "base/cleanup.h"

#include <assert.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <unistd.h>

#include "base/alloc.h"

static void (*volatile actions[8])(void);
static atomic_size_t nactions;

static void clean_up(void)
{
	for (size_t i = nactions; i-- > 0;)
		if (actions[i])
			actions[i]();
}

void bp_end_by_signal(int number)
{
	sigset_t set;

	clean_up();
	signal(number, SIG_DFL);
	sigemptyset(&set);
	sigaddset(&set, number);
	pthread_sigmask(SIG_UNBLOCK, &set, NULL);
	raise(number);
	_exit(128 + number);
}

void bp_on_exit(void (*action)(void))
{
	static const int fatal[] = { SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGTERM };
	const size_t index = atomic_fetch_add(&nactions, 1);

	assert(index < BP_COUNT(actions));
	actions[index] = action;
	if (index > 0)
		return;
	atexit(clean_up);
	for (size_t i = 0; i < BP_COUNT(fatal); i++) {
		struct sigaction handler = { .sa_handler = bp_end_by_signal }, old;

		sigfillset(&handler.sa_mask);
		/* A signal that nohup or a caller has ignored stays ignored. */
		if (sigaction(fatal[i], NULL, &old) == 0 && old.sa_handler == SIG_DFL)
			sigaction(fatal[i], &handler, NULL);
	}
}
