/* rng.h: counter-based random numbers. Value i of a stream is a pure function of the stream and
 * of i, so blocks, threads and shards agree, and the bits are the same on every processor.
 * The streams are frozen: later releases give the same values. Nothing here fails or allocates. */
#ifndef BP_NUMERIC_RNG_H
#define BP_NUMERIC_RNG_H

#include <stddef.h>
#include <stdint.h>

struct bp_rng {
	uint64_t key[2];
	uint64_t branch; /* the second word of the counter */
	uint64_t next;   /* position of the sequential draws */
};

/* Different seeds or names give independent streams. Variables use their own names; a method
 * should use one that no variable can have, such as "subset/chains". */
struct bp_rng bp_rng_named(uint64_t seed, const char *name);

/* An independent stream for each number (a level, a chain, a restart). May be nested. */
struct bp_rng bp_rng_branch(const struct bp_rng *rng, uint64_t number);

/* Values first to first + n - 1 of the stream, which is left unchanged. The three kinds are made
 * from the same bits: take only one kind from a stream. Uniforms lie strictly inside (0, 1). */
void bp_rng_words(const struct bp_rng *rng, uint64_t first, size_t n, uint64_t *words);
void bp_rng_uniforms(const struct bp_rng *rng, uint64_t first, size_t n, double *p);
void bp_rng_normals(const struct bp_rng *rng, uint64_t first, size_t n, double *u);

/* Sequential draws, which advance the stream and may be mixed freely. They cost some twenty
 * times more per value than the block forms. */
uint64_t bp_rng_word(struct bp_rng *rng);
double bp_rng_uniform(struct bp_rng *rng);
double bp_rng_normal(struct bp_rng *rng);
uint64_t bp_rng_below(struct bp_rng *rng, uint64_t bound); /* 0 to bound - 1, without bias */
void bp_rng_shuffle(struct bp_rng *rng, size_t n, size_t *items);

#endif
