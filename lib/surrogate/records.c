#include "surrogate/records.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/number.h"

void bp_put_words(struct bp_text *text, const char *name, size_t count, const char *const *words)
{
	bp_text_add(text, name);
	for (size_t i = 0; i < count; i++)
		bp_text_printf(text, "\t%s", words[i]);
	bp_text_add_char(text, '\n');
}

void bp_put_word(struct bp_text *text, const char *name, const char *word)
{
	bp_put_words(text, name, 1, &word);
}

void bp_put_numbers(struct bp_text *text, const char *name, size_t count, const double *values)
{
	bp_text_add(text, name);
	for (size_t i = 0; i < count; i++) {
		char digits[BP_NUMBER_SIZE];

		bp_text_add_char(text, '\t');
		bp_text_add_bytes(text, digits, bp_number_format(values[i], digits));
	}
	bp_text_add_char(text, '\n');
}

void bp_put_number(struct bp_text *text, const char *name, double value)
{
	bp_put_numbers(text, name, 1, &value);
}

bool bp_records_require(struct bp_records *records, bool condition, const char *complaint)
{
	if (!condition && !records->failed) {
		bp_error_set(records->e, "line %zu: %s", records->line, complaint);
		records->failed = true;
	}
	return condition && !records->failed;
}

/* Steps over the next line and returns what follows its name: a tab before each value. */
static const char *open_record(struct bp_records *records, const char *name)
{
	const char *start = records->next, *end = strchr(start, '\n');
	const size_t length = strcspn(start, "\t\n");

	if (records->failed)
		return NULL;
	records->line++;
	if (!end || length != strlen(name) || strncmp(start, name, length) != 0) {
		bp_error_set(records->e, "line %zu: expected the record `%s`", records->line, name);
		records->failed = true;
		return NULL;
	}
	records->next = end + 1;
	return start + length;
}

void bp_get_words(struct bp_records *records, const char *name, struct bp_strings *words)
{
	const char *at = open_record(records, name);

	while (at && *at == '\t') {
		const size_t length = strcspn(++at, "\t\n");
		char *word = bp_strndup(at, length);

		bp_strings_add(words, word);
		free(word);
		at += length;
	}
}

size_t bp_get_choice(struct bp_records *records, const char *name, const char *const *choices)
{
	struct bp_strings words = { 0 };
	size_t k = 0;

	bp_get_words(records, name, &words);
	while (choices[k] && !(words.count == 1 && strcmp(words.item[0], choices[k]) == 0))
		k++;
	bp_strings_free(&words);
	return bp_records_require(records, choices[k] != NULL, "unknown to this release") ? k : 0;
}

double *bp_get_numbers(struct bp_records *records, const char *name, size_t count)
{
	const char *at = open_record(records, name);
	double *values;

	/* The line's length bounds the allocation, whatever count the file claims. */
	if (!at || !bp_records_require(records, count <= (size_t)(records->next - at) / 2,
				       "too few numbers"))
		return NULL;
	values = bp_alloc(count, sizeof *values);
	for (size_t i = 0; i < count && at; i++) {
		at = *at == '\t' ? bp_number_scan(at + 1, &values[i]) : NULL;
		if (!isfinite(values[i]))
			at = NULL;
	}
	if (bp_records_require(records, at && *at == '\n',
			       "not the expected count of finite numbers"))
		return values;
	free(values);
	return NULL;
}

double bp_get_number(struct bp_records *records, const char *name, double least, double most)
{
	double *values = bp_get_numbers(records, name, 1);
	const double value = values ? values[0] : least;

	free(values);
	return bp_records_require(records, value >= least && value <= most, "out of range") ? value
											    : least;
}

size_t bp_get_count(struct bp_records *records, const char *name, size_t least, size_t most)
{
	const double value = bp_get_number(records, name, (double)least, (double)most);

	bp_records_require(records, value == floor(value), "not a whole number");
	return (size_t)value;
}
