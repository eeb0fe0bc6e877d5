#include <inttypes.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "base/alloc.h"
#include "base/words.h"
#include "table/binary.h"

enum { MOST_ROWS = 1 << 20 };

static int corrupt(const struct bp_decoder *d, const char *what, struct bp_error *e)
{
	return bp_fail(e, "the binary stream is corrupt after row %" PRIu64 ": %s", d->nrows, what);
}

static int read_exactly(struct bp_decoder *d, void *bytes, size_t length, struct bp_error *e)
{
	const ssize_t n = bp_source_read(d->source, bytes, length, e);

	if (n >= 0 && (size_t)n < length)
		return bp_fail(e,
			       "the binary stream is cut short after row %" PRIu64
			       ": it has no end marker",
			       d->nrows);
	return n < 0 ? -1 : 0;
}

/* Leaves the payload, as stored, in d->payload or d->packed. */
static int read_frame(struct bp_decoder *d, struct bp_frame *frame, struct bp_error *e)
{
	if (read_exactly(d, frame, sizeof *frame, e) < 0)
		return -1;
	if (frame->frame_crc != bp_crc(frame, offsetof(struct bp_frame, frame_crc)))
		return corrupt(d, "a frame's checksum is wrong", e);
	if (frame->version != BP_BINARY_VERSION)
		return bp_fail(e, "binary format version %u; this release reads version %d",
			       frame->version, BP_BINARY_VERSION);
	if (frame->size > BP_FRAME_MAX_BYTES || frame->stored > BP_FRAME_MAX_BYTES ||
	    frame->nrows > MOST_ROWS)
		return bp_fail(e, "a block exceeds the limit of %zu bytes or %d rows",
			       BP_FRAME_MAX_BYTES, MOST_ROWS);
	if (frame->rows_before != d->nrows)
		return corrupt(d, "a block is missing or repeated", e);
	if (frame->packing == BP_FRAME_PLAIN
		    ? frame->size != frame->stored
		    : frame->packing != BP_FRAME_DEFLATED || frame->type != BP_FRAME_ROWS)
		return corrupt(d, "a block is packed in an unknown way", e);
	char *stored = bp_text_reserve(frame->packing ? &d->packed : &d->payload, frame->stored);

	if (read_exactly(d, stored, frame->stored, e) < 0)
		return -1;
	stored[frame->stored] = '\0';
	if (frame->payload_crc != bp_crc(stored, frame->stored))
		return corrupt(d, "a block's checksum is wrong", e);
	return 0;
}

static int add_entry(struct bp_header *header, const char *entry, struct bp_error *e)
{
	enum bp_column_kind kind = *entry == 'W' ? BP_WORD : BP_NUMBER;
	const char *name = entry + 1;
	size_t width = 1;

	if (*entry == 'h' || *entry == 'd' || (*entry == 'a' && strchr(entry, '='))) {
		bp_strings_add(*entry == 'h'   ? &header->history
			       : *entry == 'd' ? &header->depends
					       : &header->attributes,
			       name);
		return 0;
	}
	if (*entry == 'V' && strchr(entry, ' ')) {
		kind = BP_VECTOR;
		width = strtoul(name, NULL, 10);
		name = strchr(entry, ' ') + 1;
	} else if (*entry != 'N' && *entry != 'W') {
		return bp_fail(e, "the binary header has an unknown entry");
	}
	return bp_header_add(header, name, kind, width, e) < 0 ? -1 : 0;
}

int bp_decode_header(struct bp_decoder *d, struct bp_header *header, struct bp_error *e)
{
	char magic[BP_BINARY_MAGIC_SIZE];
	struct bp_frame frame;

	if (read_exactly(d, magic, sizeof magic, e) < 0)
		return -1;
	if (memcmp(magic, BP_BINARY_MAGIC, sizeof magic) != 0)
		return corrupt(d, "its first bytes are altered, as by a transfer in text mode", e);
	if (read_frame(d, &frame, e) < 0)
		return -1;
	if (frame.type != BP_FRAME_HEADER)
		return corrupt(d, "the header is missing", e);
	for (const char *c = d->payload.data; c < d->payload.data + frame.size; c += strlen(c) + 1)
		if (*c != BP_FRAME_PUSH && add_entry(header, c, e) < 0)
			return -1;
	d->header = header;
	d->slot = bp_alloc(header->nslots, sizeof *d->slot);
	return 0;
}

static int unpack(struct bp_decoder *d, const struct bp_frame *frame, size_t numbers,
		  struct bp_error *e)
{
	char *planes = bp_text_reserve(&d->planes, frame->size);
	char *plain = bp_text_reserve(&d->payload, frame->size);
	const size_t count = numbers / 8;
	uLongf size = frame->size;

	if (uncompress((Bytef *)planes, &size, (const Bytef *)d->packed.data, frame->stored) !=
		    Z_OK ||
	    size != frame->size)
		return corrupt(d, "a block cannot be inflated", e);
	for (size_t i = 0; i < count; i++)
		for (size_t k = 0; k < 8; k++)
			plain[8 * i + k] = planes[k * count + i];
	memcpy(plain + numbers, planes + numbers, size - numbers);
	return 0;
}

/* Numbers are used where they lie in the payload; words become numbers in d->planes. */
static int take_rows(struct bp_decoder *d, const struct bp_frame *frame, struct bp_error *e)
{
	const struct bp_header *h = d->header;
	size_t nwords = 0;

	for (size_t i = 0; i < h->ncolumns; i++)
		nwords += h->column[i].kind == BP_WORD;
	const size_t numbers = (h->nslots - nwords) * frame->nrows * sizeof(double);

	if (numbers + nwords * frame->nrows > frame->size)
		return corrupt(d, "a block is too small for its rows", e);
	if (frame->packing && unpack(d, frame, numbers, e) < 0)
		return -1;
	double *number = (double *)d->payload.data;
	double *word = (double *)bp_text_reserve(&d->planes, nwords * frame->nrows * sizeof *word);
	const char *text = d->payload.data + numbers, *end = d->payload.data + frame->size;

	for (const struct bp_column *c = h->column; c < h->column + h->ncolumns; c++) {
		for (size_t k = 0; k < c->width && c->kind != BP_WORD; k++, number += frame->nrows)
			d->slot[c->first + k] = number;
		if (c->kind == BP_WORD)
			d->slot[c->first] = word;
		for (size_t i = 0; i < frame->nrows && c->kind == BP_WORD; i++) {
			if (!memchr(text, '\0', (size_t)(end - text)))
				return corrupt(d, "a block is too small for its words", e);
			*word++ = bp_word(text);
			text += strlen(text) + 1;
		}
	}
	return text == end ? 0 : corrupt(d, "a block is too large for its rows", e);
}

static int take_end(struct bp_decoder *d, struct bp_error *e)
{
	const unsigned char *next;
	const ssize_t more = bp_source_peek(d->source, 1, &next, e);

	d->ended = true;
	if (more > 0)
		return bp_fail(
			e, "data follows the end marker; join binary tables with bp-cat, not cat");
	return (int)more;
}

int bp_decode_rows(struct bp_decoder *d, struct bp_block *rows, struct bp_error *e)
{
	struct bp_frame frame;

	*rows = (struct bp_block){ .nslots = d->header->nslots, .slot = d->slot };
	if (d->ended)
		return 0;
	if (read_frame(d, &frame, e) < 0)
		return -1;
	if (frame.type == BP_FRAME_END)
		return take_end(d, e);
	rows->sync = frame.type == BP_FRAME_SYNC;
	if (rows->sync)
		return 1;
	if (frame.type != BP_FRAME_ROWS || !frame.nrows)
		return corrupt(d, "a frame is of an unknown type", e);
	if (take_rows(d, &frame, e) < 0)
		return -1;
	d->nrows += rows->nrows = frame.nrows;
	return 1;
}

void bp_decoder_free(struct bp_decoder *d)
{
	bp_text_free(&d->payload);
	bp_text_free(&d->packed);
	bp_text_free(&d->planes);
	free(d->slot);
}
