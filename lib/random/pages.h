/* pages.h: arrays of megabytes that are filled once. Faulting in their small pages one by one can
 * cost as much as the arithmetic done on them. */
#ifndef BP_RANDOM_PAGES_H
#define BP_RANDOM_PAGES_H

#include <stddef.h>

/* As bp_alloc_aligned, in large pages where the array is large and the system has them. */
void *bp_alloc_paged(size_t count, size_t size);

#endif
