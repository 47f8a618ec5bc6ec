/* Splits one line of a table. */
#pragma once

#include <glib.h>

/* Cuts `line` up in place, and replaces the contents of `fields` with pointers into it. Fields
 * are trimmed and unquoted; a comment after #, and empty fields at the end, are dropped. The
 * separator ' ' stands for any run of blanks. */
void pel_fields_split (char *line, char separator, GPtrArray *fields);
