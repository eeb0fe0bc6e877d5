#include "base/suggest.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "base/alloc.h"
#include "base/text.h"

enum { LONGEST = 64 };

static bool alike(char a, char b)
{
	return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, substitutions and swaps of neighbours, ignoring case. */
static size_t edit_distance(const char *a, size_t na, const char *b, size_t nb)
{
	size_t d[LONGEST + 1][LONGEST + 1];

	for (size_t i = 0; i <= na; i++) {
		for (size_t j = 0; j <= nb; j++) {
			if (!i || !j) {
				d[i][j] = i + j;
				continue;
			}
			d[i][j] = bp_min_size(bp_min_size(d[i - 1][j], d[i][j - 1]) + 1,
					      d[i - 1][j - 1] + !alike(a[i - 1], b[j - 1]));
			if (i > 1 && j > 1 && alike(a[i - 1], b[j - 2]) &&
			    alike(a[i - 2], b[j - 1]))
				d[i][j] = bp_min_size(d[i][j], d[i - 2][j - 2] + 1);
		}
	}
	return d[na][nb];
}

static void remember(struct bp_suggestion *s, const char *known)
{
	const size_t used = strlen(s->known), room = sizeof s->known - used;

	if (bp_has_extension(s->known, "..."))
		return;
	snprintf(s->known + used, room, "%s%s", used ? ", " : "",
		 strlen(known) + 8 < room ? known : "...");
}

void bp_suggest_offer(struct bp_suggestion *s, const char *known)
{
	const size_t nwrong = strlen(s->wrong), nknown = strlen(known);

	s->noffered++;
	remember(s, known);
	if (nwrong > LONGEST || nknown > LONGEST)
		return;
	size_t distance = edit_distance(s->wrong, nwrong, known, nknown);
	const size_t allowed = nwrong < 2 ? 0 : nwrong < 5 ? 1 : 1 + nwrong / 4;

	/* "fc" for "fc (MPa)", or an abbreviation. */
	if (nwrong < nknown && strncasecmp(s->wrong, known, nwrong) == 0 &&
	    (nwrong > 2 || !isalnum((unsigned char)known[nwrong])))
		distance = bp_min_size(distance, allowed);
	if (distance <= allowed && (!s->best || distance < s->distance)) {
		s->best = known;
		s->distance = distance;
	}
}

int bp_suggest_fail(const struct bp_suggestion *s, const char *what, struct bp_error *e)
{
	if (s->best)
		return bp_fail(e, "unknown %s '%.80s'; did you mean '%s'?", what, s->wrong,
			       s->best);
	if (s->noffered)
		return bp_fail(e, "unknown %s '%.80s' (known: %s)", what, s->wrong, s->known);
	return bp_fail(e, "unknown %s '%.80s'", what, s->wrong);
}

const void *bp_find_kind(const void *kinds, size_t count, size_t size, const char *name,
			 const char *what, struct bp_error *e)
{
	struct bp_suggestion s = { .wrong = name };
	const char *record = kinds;

	for (size_t i = 0; i < count; i++) {
		const char *known = *(const char *const *)(record + i * size);

		if (known && bp_same_keyword(known, name))
			return record + i * size;
	}
	for (size_t i = 0; i < count; i++) {
		const char *known = *(const char *const *)(record + i * size);

		if (known)
			bp_suggest_offer(&s, known);
	}
	bp_suggest_fail(&s, what, e);
	return NULL;
}
