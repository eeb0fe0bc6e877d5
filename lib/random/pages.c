#include "random/pages.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "base/alloc.h"

void *bp_alloc_paged(size_t count, size_t size)
{
#ifdef MADV_HUGEPAGE
	const size_t page = (size_t)1 << 21, bytes = count * size;
	const size_t whole = (bytes + page - 1) / page * page;
	void *memory = bytes >= page / 4 ? aligned_alloc(page, whole) : NULL;

	if (memory) {
		madvise(memory, whole, MADV_HUGEPAGE);
		return memset(memory, 0, bytes);
	}
#endif
	return bp_alloc_aligned(count, size);
}
