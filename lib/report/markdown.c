/* The part of Markdown that a study's text needs. Raw HTML is not part of it. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "report/page.h"

enum { LONGEST_SPAN = 2000 };

enum block { NONE, PARAGRAPH, BULLETS, NUMBERS, INDENTED, FENCED, TABLE };

static const char *const opening[] = { "",      "<p>",   "<ul>",           "<ol>",
				       "<pre>", "<pre>", "<figure><table>" };
static const char *const closing[] = {
	"", "</p>\n", "</ul>\n", "</ol>\n", "</pre>\n", "</pre>\n", "</table></figure>\n"
};

struct document {
	struct bp_page *page;
	enum block open;
	struct bp_text pending; /* the lines of a paragraph or item, whose spans may cross them */
};

static const char *find_near(const char *from, const char *mark)
{
	return memmem(from, strnlen(from, LONGEST_SPAN), mark, strlen(mark));
}

/* Each returns what follows the span at c, or NULL if none starts there. */
static const char *add_marked(struct bp_text *out, const char *c, const char *mark, const char *tag)
{
	const size_t n = strlen(mark);
	const char *end =
		strncmp(c, mark, n) == 0 && c[n] && c[n] != ' ' ? find_near(c + n + 1, mark) : NULL;

	if (!end)
		return NULL;
	bp_text_printf(out, "<%s>", tag);
	bp_html_escape(out, c + n, (size_t)(end - c) - n);
	bp_text_printf(out, "</%s>", tag);
	return end + n;
}

static const char *add_link(struct bp_text *out, const char *c)
{
	const char *middle = *c == '[' ? find_near(c, "]") : NULL;
	const char *end = middle && middle[1] == '(' ? find_near(middle, ")") : NULL;

	if (!end)
		return NULL;
	/* Other targets would not travel with the page, or could run code. */
	const bool web =
		strncmp(middle + 2, "https://", 8) == 0 || strncmp(middle + 2, "http://", 7) == 0;

	if (web) {
		bp_text_add(out, "<a href=\"");
		bp_html_escape(out, middle + 2, (size_t)(end - middle - 2));
		bp_text_add(out, "\">");
	}
	bp_html_escape(out, c + 1, (size_t)(middle - c - 1));
	bp_text_add(out, web ? "</a>" : "");
	return end + 1;
}

void bp_markdown_inline(struct bp_text *out, const char *text)
{
	for (const char *c = text, *next; *c; c = next) {
		const bool word_start = c == text || strchr(" \n(", c[-1]);

		if ((next = add_marked(out, c, "`", "code")) || (next = add_link(out, c)) ||
		    (word_start && ((next = add_marked(out, c, "**", "b")) ||
				    (next = add_marked(out, c, "*", "i")))))
			continue;
		c += *c == '\\' && ispunct((unsigned char)c[1]);
		bp_html_escape(out, c, 1);
		next = c + 1;
	}
}

static void flush(struct document *d)
{
	if (d->pending.length)
		bp_markdown_inline(&d->page->body, d->pending.data);
	d->pending.length = 0;
}

static void enter(struct document *d, enum block block)
{
	flush(d);
	if (d->open != block)
		bp_text_printf(&d->page->body, "%s%s", closing[d->open], opening[block]);
	d->open = block;
}

static void add_heading(struct document *d, size_t level, const char *text)
{
	enter(d, NONE);
	if (level == 1 && !d->page->title) {
		d->page->title = bp_strdup(text);
		return;
	}
	level += level == 1;
	bp_text_printf(&d->page->body, "<h%zu>", level);
	bp_markdown_inline(&d->page->body, text);
	bp_text_printf(&d->page->body, "</h%zu>\n", level);
}

static void add_table_row(struct document *d, char *line)
{
	const char *tag = d->open == TABLE ? "<td>" : "<th>";

	if (!line[strspn(line, "|-: ")])
		return;
	enter(d, TABLE);
	bp_text_add(&d->page->body, "<tr>");
	for (char *rest = line + 1; rest && *rest;) {
		bp_text_add(&d->page->body, tag);
		bp_markdown_inline(&d->page->body, bp_trim(strsep(&rest, "|")));
	}
}

/* A line ![caption](file). */
static int embed(struct document *d, const char *from, char *line, struct bp_error *e)
{
	char *middle = strrchr(line, ']');

	enter(d, NONE);
	line[strlen(line) - 1] = '\0';
	*middle = '\0';
	char *path = bp_path_beside(from, middle + 2);
	const int status = bp_page_add_file(d->page, path, line + 2, e);

	free(path);
	return status;
}

static bool is_embedding(const char *line)
{
	const char *middle = strrchr(line, ']');

	return strncmp(line, "![", 2) == 0 && middle && middle[1] == '(' &&
	       bp_has_extension(line, ")");
}

static void add_prose(struct document *d, const char *line)
{
	const size_t digits = strspn(line, "0123456789");
	const bool bullet = strchr("-*+", line[0]) && line[1] == ' ';

	if (bullet || (digits && d->open != PARAGRAPH && strncmp(line + digits, ". ", 2) == 0)) {
		enter(d, bullet ? BULLETS : NUMBERS);
		bp_text_add(&d->page->body, "<li>");
		line += digits + 2;
	} else if (!d->pending.length) {
		enter(d, PARAGRAPH);
	}
	bp_text_printf(&d->pending, "%s\n", line);
}

static int take_line(struct document *d, const char *path, char *line, struct bp_error *e)
{
	const size_t indent = *line == '\t' ? 1 : strncmp(line, "    ", 4) == 0 ? 4 : 0;

	if (strncmp(line, "```", 3) == 0) {
		enter(d, d->open == FENCED ? NONE : FENCED);
		return 0;
	}
	if (d->open == FENCED || (indent && !d->pending.length)) {
		line += d->open == FENCED ? 0 : indent;
		enter(d, d->open == FENCED ? FENCED : INDENTED);
		bp_html_escape(&d->page->body, line, strlen(line));
		bp_text_add_char(&d->page->body, '\n');
		return 0;
	}
	line = bp_trim(line);
	const size_t level = strspn(line, "#");

	if (is_embedding(line))
		return embed(d, path, line, e);
	if (!*line)
		enter(d, d->open == NUMBERS ? NUMBERS : NONE);
	else if (level && level <= 6 && line[level] == ' ')
		add_heading(d, level, line + level + 1);
	else if (*line == '|')
		add_table_row(d, line);
	else
		add_prose(d, line);
	return 0;
}

int bp_page_add_markdown(struct bp_page *page, const char *path, struct bp_error *e)
{
	struct document d = { .page = page };
	char *text = bp_file_read_text(path, BP_PAGE_MAX_FILE, e), *rest = text;
	int status = text ? 0 : -1;

	for (size_t number = 1; rest && status == 0; number++)
		if ((status = take_line(&d, path, strsep(&rest, "\n"), e)) < 0)
			bp_error_prefix(e, "%s:%zu", path, number);
	enter(&d, NONE);
	bp_text_free(&d.pending);
	free(text);
	return status;
}
