#include "base/output.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/alloc.h"
#include "base/cleanup.h"
#include "base/text.h"

struct bp_output {
	FILE *stream;
	char *name;               /* for messages */
	char *target, *temporary; /* NULL when written directly */
	struct bp_output *volatile next;
};

static struct bp_output *volatile unfinished;

static void remove_unfinished(void)
{
	for (const struct bp_output *o = unfinished; o; o = o->next)
		if (o->temporary)
			unlink(o->temporary);
}

static FILE *open_temporary(struct bp_output *o, const struct stat *existing)
{
	static unsigned serial;

	/* Through a symbolic link, the file it points to is replaced. */
	o->target = existing ? realpath(o->name, NULL) : bp_strdup(o->name);
	if (!o->target || (existing && access(o->target, W_OK) < 0))
		return NULL;
	const char *slash = strrchr(o->target, '/');
	const int folder = slash ? (int)(slash + 1 - o->target) : 0;

	for (;;) {
		char *path = bp_format("%.*s.bp-%ld-%u.part", folder, o->target, (long)getpid(),
				       serial++);
		FILE *stream = fopen(path, "wxe");

		if (stream) {
			o->temporary = path;
			if (existing)
				fchmod(fileno(stream), existing->st_mode & 0777);
			return stream;
		}
		free(path);
		if (errno != EEXIST)
			return NULL;
	}
}

static bool names_a_descriptor(const char *path)
{
	return strncmp(path, "/dev/fd/", 8) == 0 || strncmp(path, "/dev/std", 8) == 0 ||
	       strncmp(path, "/proc/", 6) == 0;
}

struct bp_output *bp_output_open(const char *path, struct bp_error *e)
{
	static bool registered;
	struct bp_output *o = bp_alloc(1, sizeof *o);
	const bool standard = !path || strcmp(path, "-") == 0;
	struct stat status;

	if (!registered) {
		bp_on_exit(remove_unfinished);
		signal(SIGXFSZ, SIG_IGN); /* a size limit is then an error like a full disk */
	}
	registered = true;
	o->name = bp_strdup(standard ? "standard output" : path);
	o->next = unfinished;
	unfinished = o;
	if (standard)
		o->stream = stdout;
	else if (stat(path, &status) < 0)
		o->stream = open_temporary(o, NULL);
	else if (S_ISREG(status.st_mode) && !names_a_descriptor(path))
		o->stream = open_temporary(o, &status);
	else
		o->stream = fopen(path, "ae");
	if (o->stream)
		return o;
	bp_error_set(e, "cannot write %s: %s", o->name, strerror(errno));
	bp_output_discard(o);
	return NULL;
}

FILE *bp_output_stream(struct bp_output *output)
{
	return output->stream;
}

int bp_output_fail(const struct bp_output *output, struct bp_error *e)
{
	/* The reader has left, as head(1) does: end as any filter would, without a word. */
	if (errno == EPIPE && output->stream == stdout)
		bp_end_by_signal(SIGPIPE);
	return bp_fail(e, "cannot write %s: %s", output->name, strerror(errno));
}

int bp_output_commit(struct bp_output *output, struct bp_error *e)
{
	bool good = fflush(output->stream) == 0 && !ferror(output->stream);

	if (good && output->stream != stdout) {
		good = fclose(output->stream) == 0;
		output->stream = NULL;
	}
	good = good && (!output->temporary || rename(output->temporary, output->target) == 0);
	const int status = good ? 0 : bp_output_fail(output, e);

	bp_output_discard(output);
	return status;
}

void bp_output_discard(struct bp_output *output)
{
	struct bp_output *volatile *link = &unfinished;

	if (!output)
		return;
	if (output->stream && output->stream != stdout)
		fclose(output->stream);
	if (output->temporary)
		unlink(output->temporary);
	while (*link != output)
		link = &(*link)->next;
	*link = output->next;
	free(output->temporary);
	free(output->target);
	free(output->name);
	free(output);
}

int bp_output_save(const char *path, const void *bytes, size_t length, struct bp_error *e)
{
	struct bp_output *output = bp_output_open(path, e);

	if (!output)
		return -1;
	if (length)
		fwrite(bytes, 1, length, output->stream);
	return bp_output_commit(output, e);
}
