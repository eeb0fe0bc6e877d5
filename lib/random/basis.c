#include "random/basis.h"

#include "base/file.h"

const struct bp_column *bp_basis_modes(const struct bp_header *header, const char *path,
				       struct bp_error *e)
{
	const struct bp_column *modes = bp_header_find(header, BP_BASIS_MODE);

	if (modes && modes->kind == BP_VECTOR)
		return modes;
	bp_error_set(e, "%s: not a basis from bp-kl: it has no column " BP_BASIS_MODE "[1]", path);
	return NULL;
}

size_t bp_basis_count_terms(const char *path, struct bp_error *e)
{
	struct bp_reader *reader = bp_reader_open(path, NULL, e);
	const struct bp_column *modes =
		reader ? bp_basis_modes(bp_reader_header(reader), path, e) : NULL;
	const size_t terms = modes ? modes->width : 0;

	if (modes)
		bp_file_note(path);
	bp_reader_close(reader);
	return terms;
}
