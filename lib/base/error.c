#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void bp_error_set(struct bp_error *e, const char *format, ...)
{
	struct bp_error fresh;
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(fresh.text, sizeof fresh.text, format, arguments);
	va_end(arguments);
	memcpy(e->text, fresh.text, strlen(fresh.text) + 1);
}

void bp_error_prefix(struct bp_error *e, const char *format, ...)
{
	char context[sizeof e->text / 2];
	va_list arguments;

	va_start(arguments, format);
	vsnprintf(context, sizeof context, format, arguments);
	va_end(arguments);
	bp_error_set(e, "%s: %s", context, e->text);
}
