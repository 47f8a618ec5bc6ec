/* Splits one line of a table. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Cuts `line` up in place, and replaces the contents of `fields` with pointers into it. Fields
 * are trimmed and unquoted; a comment after #, and empty fields at the end, are dropped. The
 * separator ' ' stands for any run of blanks. */
void pel_fields_split (char *line, char separator, GPtrArray *fields);

/* Removes the marks between thousands from a number that cannot be read otherwise, such as
 * "1,234.5", "1.234.567" or "1 234,5". Leaves any other text alone. */
void pel_field_ungroup (char *field);
/* The point or comma of a field that is a plain decimal number; else '\0'. Sets *may_group if it
 * could as well part thousands, as in "1,234". */
char pel_field_decimal_mark (const char *field, bool *may_group);
