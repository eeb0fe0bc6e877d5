#include "base/text.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/alloc.h"

char *bp_text_reserve(struct bp_text *text, size_t extra)
{
	if (text->length + extra >= text->capacity) {
		text->capacity = bp_max_size(2 * text->capacity, text->length + extra + 32);
		text->data = bp_resize(text->data, text->capacity, 1);
	}
	return text->data + text->length;
}

void bp_text_add_bytes(struct bp_text *text, const void *bytes, size_t length)
{
	char *end = bp_text_reserve(text, length);

	if (length)
		memcpy(end, bytes, length);
	end[length] = '\0';
	text->length += length;
}

void bp_text_add(struct bp_text *text, const char *string)
{
	bp_text_add_bytes(text, string, strlen(string));
}

void bp_text_add_char(struct bp_text *text, char c)
{
	bp_text_add_bytes(text, &c, 1);
}

static void add_formatted(struct bp_text *text, const char *format, va_list arguments)
{
	va_list again;

	va_copy(again, arguments);
	const int needed = vsnprintf(NULL, 0, format, arguments);
	const size_t length = needed > 0 ? (size_t)needed : 0;

	vsnprintf(bp_text_reserve(text, length), length + 1, format, again);
	text->length += length;
	va_end(again);
}

void bp_text_printf(struct bp_text *text, const char *format, ...)
{
	va_list arguments;

	va_start(arguments, format);
	add_formatted(text, format, arguments);
	va_end(arguments);
}

void bp_text_add_shell_word(struct bp_text *text, const char *word)
{
	bool plain = *word != '\0';

	for (const char *c = word; *c; c++)
		plain = plain && (isalnum((unsigned char)*c) || strchr("_-+=./,:@%", *c));
	if (plain) {
		bp_text_add(text, word);
		return;
	}
	bp_text_add_char(text, '\'');
	for (const char *c = word; *c; c++) {
		if (*c == '\'')
			bp_text_add(text, "'\\''");
		else
			bp_text_add_char(text, *c);
	}
	bp_text_add_char(text, '\'');
}

char *bp_text_take(struct bp_text *text)
{
	*bp_text_reserve(text, 0) = '\0';
	char *string = text->data;

	*text = (struct bp_text){ 0 };
	return string;
}

void bp_text_free(struct bp_text *text)
{
	free(text->data);
	*text = (struct bp_text){ 0 };
}

char *bp_strdup(const char *string)
{
	return bp_copy(string, strlen(string) + 1, 1);
}

char *bp_strndup(const char *string, size_t length)
{
	return memcpy(bp_alloc(length + 1, 1), string, strnlen(string, length));
}

char *bp_format(const char *format, ...)
{
	struct bp_text text = { 0 };
	va_list arguments;

	va_start(arguments, format);
	add_formatted(&text, format, arguments);
	va_end(arguments);
	return bp_text_take(&text);
}

bool bp_same_keyword(const char *a, const char *b)
{
	return strcasecmp(a, b) == 0;
}

bool bp_has_extension(const char *path, const char *extension)
{
	const size_t length = strlen(path), tail = strlen(extension);

	return length >= tail && bp_same_keyword(path + length - tail, extension);
}

char *bp_trim(char *string)
{
	while (isspace((unsigned char)*string))
		string++;
	size_t length = strlen(string);

	while (length && isspace((unsigned char)string[length - 1]))
		string[--length] = '\0';
	return string;
}

void bp_strings_add(struct bp_strings *list, const char *string)
{
	list->item = bp_grow(list->item, list->count, sizeof *list->item);
	list->item[list->count++] = bp_strdup(string);
}

void bp_strings_split(struct bp_strings *list, const char *string, char separator)
{
	size_t depth = 0;
	char quote = 0;

	for (const char *start = string, *c = string;; c++) {
		if (!*c || (*c == separator && !depth && !quote)) {
			char *piece = bp_strndup(start, (size_t)(c - start));

			bp_strings_add(list, bp_trim(piece));
			free(piece);
			if (!*c)
				return;
			start = c + 1;
		} else if (quote) {
			quote = *c == quote ? 0 : quote;
		} else if (*c == '"' || *c == '`') {
			quote = *c;
		} else if (*c == '(' || *c == '[') {
			depth++;
		} else if ((*c == ')' || *c == ']') && depth) {
			depth--;
		}
	}
}

bool bp_strings_has(const struct bp_strings *list, const char *string)
{
	for (size_t i = 0; i < list->count; i++)
		if (strcmp(list->item[i], string) == 0)
			return true;
	return false;
}

void bp_strings_free(struct bp_strings *list)
{
	for (size_t i = 0; i < list->count; i++)
		free(list->item[i]);
	free(list->item);
	*list = (struct bp_strings){ 0 };
}
