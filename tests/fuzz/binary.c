/* The checksums are repaired first, or no mutation would get past them. */
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "base/alloc.h"
#include "base/words.h"
#include "table/binary.h"
#include "table/reader.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	char *bytes = bp_copy(data, size, 1);
	struct bp_frame frame;
	struct bp_block rows;
	struct bp_error e;
	volatile double last;

	for (size_t at = BP_BINARY_MAGIC_SIZE; at + sizeof frame <= size;
	     at += sizeof frame + frame.stored) {
		memcpy(&frame, bytes + at, sizeof frame);
		frame.payload_crc = bp_crc(bytes + at + sizeof frame,
					   bp_min_size(frame.stored, size - at - sizeof frame));
		frame.frame_crc = bp_crc(&frame, offsetof(struct bp_frame, frame_crc));
		memcpy(bytes + at, &frame, sizeof frame);
	}
	struct bp_reader *reader = bp_reader_from_memory(bytes, size, "input", NULL, &e);

	while (reader && bp_read(reader, &rows, &e) > 0)
		for (size_t k = 0; k < rows.nslots && rows.nrows; k++)
			last = rows.slot[k][rows.nrows - 1];
	(void)last;
	bp_reader_close(reader);
	bp_words_release(0);
	free(bytes);
	return 0;
}
