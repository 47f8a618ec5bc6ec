/* What table.c, which reads rows, shares with table-header.c, which finds where they begin. */
#pragma once

#include "devices/formats/heading.h"
#include "devices/formats/table.h"
#include "devices/formats/text-reader.h"

/* Where a line, taken as the header, puts the columns. */
typedef struct {
  int64_t line;
  char separator;
  int field_count, named_count;
  int field[PEL_MAX_COLUMNS]; /* -1 where it names none */
  PelHeading heading[PEL_MAX_COLUMNS];
} PelTableHeader;

struct PelTable {
  char *path;
  PelTextReader *reader;
  const PelColumn *columns;
  int column_count;
  PelTableHeader header;
  char separator;
  char decimal_mark; /* of the last number that left no doubt; or '\0' */
  int least_fields, most_fields;
  int time_exponent;
  GPtrArray *fields;
  char *first_row; /* found while opening, and not yet returned */
};

/* Reads up to the first row, and sets the header, the separator and the counts of fields. */
bool pel_table_read_header (PelTable *table, GError **error);
