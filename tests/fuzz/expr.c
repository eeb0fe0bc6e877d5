/* The input is tried as an expression, as a program and as a solver's template. */
#include <stdint.h>
#include <stdlib.h>

#include "base/alloc.h"
#include "base/words.h"
#include "external/template.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static const double row[] = { 1.5, -2, 0, 7, 0 };

static void evaluate(struct bp_expr *expr)
{
	double *output = expr ? bp_alloc(bp_expr_width(expr), sizeof *output) : NULL;

	if (expr)
		bp_expr_eval_row(expr, row, output);
	free(output);
	bp_expr_free(expr);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *text = bp_strndup((const char *)data, size);
	struct bp_scope *scope = bp_scope_new(NULL);
	struct bp_text filled = { 0 };
	struct bp_error e;

	bp_scope_set_slot(scope, "x", 0);
	bp_scope_set(scope, "v",
		     (struct bp_symbol){ .kind = BP_SYMBOL_VECTOR, .first = 1, .width = 3 });
	bp_scope_set(scope, "w",
		     (struct bp_symbol){ .kind = BP_SYMBOL_WORD, .first = 4, .width = 1 });
	bp_scope_define(scope, "f", "x*v", &(double){ 0 }, &e);
	evaluate(bp_expr_compile(text, scope, &e));
	evaluate(bp_expr_compile_program(text, "input", scope, &e));
	struct bp_template *template =
		bp_template_parse((const char *)data, size, "input", scope, &e);

	if (template)
		bp_template_fill(template, row, &filled, &e);
	bp_template_free(template);
	bp_text_free(&filled);
	bp_scope_free(scope);
	bp_words_release(0);
	free(text);
	return 0;
}
