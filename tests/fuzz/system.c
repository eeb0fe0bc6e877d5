/* The rule that combines limit states into a system. */
#include <stdint.h>
#include <stdlib.h>

#include "base/text.h"
#include "reliability/system.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const char *const modes[] = { "a=1", "b=2", "c=3", "d", "1+1" };
	char *text = bp_strndup((const char *)data, size);
	struct bp_error e;

	bp_system_free(bp_system_new(modes, 5, text, &e));
	bp_system_free(bp_system_new((const char *const[]){ "a=1", text }, 2, NULL, &e));
	free(text);
	return 0;
}
