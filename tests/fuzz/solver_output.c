/* What a solver printed, and a report's inline text. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "external/dakota.h"
#include "external/extract.h"
#include "report/page.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const char *const outputs[] = { "y", "v[2]", "u[2]=-:U *([^ ]*)", "f=-:^F" };
	char *text = bp_strndup((const char *)data, size);
	struct bp_strings functions = { 0 };
	struct bp_text html = { 0 };
	struct bp_extractor x;
	struct bp_error e;
	double value[2];

	for (size_t i = 0; i < sizeof outputs / sizeof *outputs; i++) {
		bp_extractor_parse(&x, outputs[i], &e);
		bp_extract(&x, text, value, &e);
		bp_extractor_free(&x);
	}
	bp_strings_split(&functions, "f,g", ',');
	bp_dakota_results(text, &functions, value, &e);
	bp_markdown_inline(&html, text);
	if (html.data && strstr(html.data, "<s"))
		abort();
	bp_strings_free(&functions);
	bp_text_free(&html);
	free(text);
	return 0;
}
