#include "base/map.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"

struct entry {
	void *key;
	size_t length, next; /* the older entry of the same bucket, plus 1 */
	uint64_t hash;
};

struct bp_map {
	struct entry *entry;
	size_t *bucket; /* its newest entry, plus 1 */
	size_t count, nbuckets;
};

static uint64_t hash_of(const unsigned char *key, size_t length)
{
	uint64_t hash = length;

	for (size_t i = 0; i < length; i += 8) {
		uint64_t word = 0;

		memcpy(&word, key + i, bp_min_size(8, length - i));
		hash = (hash ^ word) * UINT64_C(0x9e3779b97f4a7c15);
		hash ^= hash >> 32;
	}
	return hash * UINT64_C(0x9e3779b97f4a7c15) >> 24;
}

struct bp_map *bp_map_new(void)
{
	return bp_alloc(1, sizeof(struct bp_map));
}

void bp_map_free(struct bp_map *map)
{
	if (!map)
		return;
	bp_map_truncate(map, 0);
	free(map->entry);
	free(map->bucket);
	free(map);
}

size_t bp_map_count(const struct bp_map *map)
{
	return map->count;
}

static size_t *bucket_of(const struct bp_map *map, uint64_t hash)
{
	return &map->bucket[hash & (map->nbuckets - 1)];
}

static void link_entry(struct bp_map *map, size_t number)
{
	size_t *bucket = bucket_of(map, map->entry[number].hash);

	map->entry[number].next = *bucket;
	*bucket = number + 1;
}

bool bp_map_find(const struct bp_map *map, const void *key, size_t length, size_t *number)
{
	const uint64_t hash = hash_of(key, length);

	for (size_t at = map->count ? *bucket_of(map, hash) : 0; at; at = map->entry[at - 1].next) {
		const struct entry *entry = &map->entry[at - 1];

		if (entry->hash == hash && entry->length == length &&
		    (!length || memcmp(entry->key, key, length) == 0)) {
			*number = at - 1;
			return true;
		}
	}
	return false;
}

size_t bp_map_add(struct bp_map *map, const void *key, size_t length)
{
	size_t number;

	if (bp_map_find(map, key, length, &number))
		return number;
	if (map->count == map->nbuckets) {
		map->nbuckets = bp_max_size(16, 2 * map->nbuckets);
		map->entry = bp_resize(map->entry, map->nbuckets, sizeof *map->entry);
		free(map->bucket);
		map->bucket = bp_alloc(map->nbuckets, sizeof *map->bucket);
		for (size_t i = 0; i < map->count; i++)
			link_entry(map, i);
	}
	map->entry[map->count] = (struct entry){ .key = bp_alloc(length + 1, 1),
						 .length = length,
						 .hash = hash_of(key, length) };
	if (length)
		memcpy(map->entry[map->count].key, key, length);
	link_entry(map, map->count);
	return map->count++;
}

const void *bp_map_key(const struct bp_map *map, size_t number)
{
	return map->entry[number].key;
}

void bp_map_truncate(struct bp_map *map, size_t count)
{
	while (map->count > count) {
		const struct entry *newest = &map->entry[--map->count];

		*bucket_of(map, newest->hash) = newest->next;
		free(newest->key);
	}
}
