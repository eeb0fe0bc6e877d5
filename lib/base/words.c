#include "base/words.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

#include "base/map.h"

static struct bp_map *dictionary;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void acquire(void)
{
	pthread_mutex_lock(&lock);
	if (!dictionary)
		dictionary = bp_map_new();
}

double bp_word(const char *text)
{
	if (!*text)
		return NAN;
	acquire();
	const size_t number = bp_map_add(dictionary, text, strlen(text));

	pthread_mutex_unlock(&lock);
	return (double)number;
}

const char *bp_word_text(double word)
{
	acquire();
	const char *text = word >= 0 && word < (double)bp_map_count(dictionary)
				   ? bp_map_key(dictionary, (size_t)word)
				   : "";

	pthread_mutex_unlock(&lock);
	return text;
}

size_t bp_words_mark(void)
{
	acquire();
	const size_t count = bp_map_count(dictionary);

	pthread_mutex_unlock(&lock);
	return count;
}

void bp_words_release(size_t mark)
{
	acquire();
	bp_map_truncate(dictionary, mark);
	pthread_mutex_unlock(&lock);
}
