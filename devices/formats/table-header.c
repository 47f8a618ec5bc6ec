/* Finds a table's header, separator and first row among titles, notes and units. */
#include "devices/formats/fields.h"
#include "devices/formats/table-private.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>
#include <string.h>

#define MAX_PREAMBLE_LINES 200
#define MAX_HEADINGS 1024
#define SEPARATORS ",;\t| "

/* A header may be a comment, may have "#time" as any of its headings, and may end in a comment. */
static char *
without_comment_marks (const char *line)
{
  char *copy = g_strdup (line + strspn (line, "#% ")), *comment = strstr (copy, " # ");
  if (comment != NULL)
    *comment = '\0';
  return g_strdelimit (copy, "#", ' ');
}

static PelTableHeader
read_as_header (const PelTable *table, const char *line, char separator)
{
  g_autofree char *copy = without_comment_marks (line);
  pel_fields_split (copy, separator, table->fields);
  PelTableHeader header = { .line = pel_table_line (table),
                            .separator = separator,
                            .field_count = (int) table->fields->len };
  int ranks[PEL_MAX_COLUMNS];
  for (int column = 0; column < PEL_MAX_COLUMNS; column++) {
    header.field[column] = -1;
    ranks[column] = G_MAXINT;
  }
  for (int i = 0; i < MIN (header.field_count, MAX_HEADINGS); i++) {
    const PelHeading heading = pel_heading_parse (table->fields->pdata[i]);
    if (i < table->column_count && header.field[i] < 0)
      header.heading[i] = heading;
    for (int column = 0; column < table->column_count; column++) {
      const int rank = pel_words_find (table->columns[column].headings, heading.name);
      if (rank < 0 || rank >= ranks[column])
        continue;
      header.named_count += header.field[column] < 0;
      header.field[column] = i;
      header.heading[column] = heading;
      ranks[column] = rank;
    }
  }
  return header;
}

/* Keeps the line as the header if it names more columns than any before it. */
static void
consider_header (PelTable *table, const char *line)
{
  for (const char *separator = SEPARATORS; *separator != '\0'; separator++) {
    /* Blanks also part a heading from its unit, and the words of a title. */
    if (*separator == ' ' && strpbrk (line, ",;\t|[(") != NULL)
      continue;
    const PelTableHeader header = read_as_header (table, line, *separator);
    const bool is_short = header.field_count < table->column_count;
    const int needed = *separator == ' ' ? table->column_count
                       : is_short        ? table->column_count / 2
                                         : 1;
    if (header.named_count >= needed && header.named_count > table->header.named_count)
      table->header = header;
  }
}

static int
count_numbers (const GPtrArray *fields, char separator, bool *starts_with_one)
{
  int count = 0;
  for (guint i = 0; i < fields->len; i++) {
    double value;
    /* Parted at its commas, "1,5 250,5" would seem to hold the number "5 250". */
    if (separator != ',')
      pel_field_ungroup (fields->pdata[i]);
    count += pel_text_to_double (fields->pdata[i], &value);
    if (i == 0)
      *starts_with_one = count == 1;
  }
  return count;
}

/* Whether the line is a row of data. If so, takes the separator that finds the most numbers. */
static bool
detect_separator (PelTable *table, const char *line)
{
  int best = 0;
  for (const char *separator = SEPARATORS; *separator != '\0'; separator++) {
    /* Beside these separators, a space parts thousands. */
    if (*separator == ' ' && 2 * best >= table->column_count && table->separator != ',')
      continue;
    g_autofree char *copy = g_strdup (line);
    pel_fields_split (copy, *separator, table->fields);
    bool starts_with_number = false;
    const int numbers = count_numbers (table->fields, *separator, &starts_with_number);
    /* A title such as "Flight 3" is not a row, and nor is a note such as "Rate,20". */
    const bool may_be_note = table->header.named_count == 0 && numbers < table->column_count;
    if (!starts_with_number && (*separator == ' ' || may_be_note))
      continue;
    if (numbers > best && (int) table->fields->len >= table->column_count) {
      best = numbers;
      table->separator = *separator;
    }
  }
  return 2 * best >= table->column_count;
}

/* Takes the present fields as the header's units, if one is a unit of time or all are units. */
static bool
read_as_units (PelTable *table)
{
  PelTableHeader header = table->header;
  bool has_time = false;
  int units = 0;
  for (int i = 0; i < table->column_count; i++) {
    if (header.field[i] >= (int) table->fields->len)
      continue;
    g_autofree char *unit = g_ascii_strdown (table->fields->pdata[header.field[i]], -1);
    g_strstrip (g_strdelimit (unit, "[]()", ' '));
    if (*unit != '\0' && !g_str_equal (unit, "-"))
      g_strlcpy (header.heading[i].unit, unit, PEL_HEADING_SIZE);
    has_time |= pel_time_unit_exponent (unit) != PEL_UNIT_UNKNOWN;
    units += g_str_equal (unit, "-") || pel_unit_is_known (unit);
  }
  const bool is_units = has_time || units == table->column_count;
  if (is_units)
    table->header = header;
  return is_units;
}

/* Below a complete header even a line without numbers is a row, so that it is reported as bad. */
static bool
follows_header (PelTable *table, const char *line)
{
  if (table->header.named_count < table->column_count)
    return false;
  table->separator = table->header.separator;
  g_autofree char *copy = g_strdup (line);
  pel_fields_split (copy, table->separator, table->fields);
  return table->fields->len > 0 && !read_as_units (table);
}

static bool
fail_missing_column (const PelTable *table, int column, GError **error)
{
  return pel_format_fail (error, table->path, table->header.line,
                          _ ("The header has no column “%s”."), table->columns[column].name);
}

static bool
find_first_row (PelTable *table, GError **error)
{
  g_autoptr (GError) failure = NULL;
  char *line;
  while (pel_table_line (table) < MAX_PREAMBLE_LINES
         && (line = pel_text_reader_next (table->reader, &failure)) != NULL) {
    if (detect_separator (table, line) || follows_header (table, line)) {
      table->first_row = line;
      return true;
    }
    consider_header (table, line);
  }
  if (failure != NULL) {
    g_propagate_error (error, g_steal_pointer (&failure));
    return false;
  }
  for (int i = 0; table->header.named_count > 0 && i < table->column_count; i++)
    if (table->header.field[i] < 0)
      return fail_missing_column (table, i, error);
  g_autoptr (GString) names = g_string_new (NULL);
  for (int i = 0; i < table->column_count; i++)
    g_string_append_printf (names, "%s%s", i > 0 ? ", " : "", table->columns[i].name);
  return pel_format_fail (error, table->path, 0,
                          _ ("The file has no rows of data. Expected %d columns: %s."),
                          table->column_count, names->str);
}

/* Columns that the header does not name keep their usual place, if the named ones do. */
static bool
place_columns (PelTable *table, GError **error)
{
  PelTableHeader *header = &table->header;
  bool moved = false;
  for (int i = 0; header->named_count > 0 && i < table->column_count; i++)
    moved |= header->field[i] >= 0 && header->field[i] != i;
  for (int i = 0; i < table->column_count; i++) {
    if (moved && header->field[i] < 0)
      return fail_missing_column (table, i, error);
    if (!moved)
      header->field[i] = i;
    table->least_fields = MAX (table->least_fields, header->field[i] + 1);
  }
  table->most_fields = header->field_count >= table->column_count ? header->field_count : G_MAXINT;
  return true;
}

bool
pel_table_read_header (PelTable *table, GError **error)
{
  return find_first_row (table, error) && place_columns (table, error);
}
