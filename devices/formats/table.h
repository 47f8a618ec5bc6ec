/* Streams a table of numbers as people and spreadsheets save it: separated by commas, semicolons,
 * tabs or spaces; with decimal commas, quotes, titles, comments and blank rows. */
#pragma once

#include "devices/formats/error.h"
#include "devices/source.h"

#define PEL_MAX_COLUMNS 16

typedef struct {
  const char *name; /* for messages */
  /* Headings that mean this column, in lower case without punctuation, separated by spaces.
   * They have no unit, and where a table has several of them the earlier is taken. */
  const char *headings;
} PelColumn;

typedef struct PelTable PelTable;

/* `columns`, which must outlive the table, are found by their headings. Without a header that
 * names them, they are taken in this order. A file without a row of numbers is refused. */
PelTable *pel_table_open (const char *path, const PelColumn *columns, int column_count,
                          GError **error);
void pel_table_free (PelTable *table);

/* Before the first row: tells how far apart rows can be in time, so that a unit that the heading
 * lacks is found from the stamps. Fails if the heading's own unit cannot be right. */
bool pel_table_expect_steps (PelTable *table, int column, double least_s, double most_s,
                             GError **error);

/* Moves to the next row, passing over totals. One with too few or too many fields is
 * PEL_READ_SKIPPED. */
PelRead pel_table_next (PelTable *table, GError **error);
const char *pel_table_path (const PelTable *table);
int64_t pel_table_line (const PelTable *table);
/* Whether a header names every column, and how many fields the present row has. */
bool pel_table_is_headed (const PelTable *table);
int pel_table_field_count (const PelTable *table);
/* Whether the file ends in the present row, without a line ending. */
bool pel_table_row_is_open (const PelTable *table);
/* The heading's unit, in lower case; else "". */
const char *pel_table_unit (const PelTable *table, int column);

/* Fields of the present row. Their errors name the file, line and column. */
const char *pel_table_text (const PelTable *table, int column);
/* Reads `count` finite numbers from consecutive entries of `columns`. */
bool pel_table_numbers (const PelTable *table, int column, int count, double *values,
                        GError **error);
/* In the heading's unit, or the one found. Else seconds if the first row has a fraction, and
 * nanoseconds if not. */
bool pel_table_time (PelTable *table, int column, int64_t *time_ns, GError **error);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (PelTable, pel_table_free)
