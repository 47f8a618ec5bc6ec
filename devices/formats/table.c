#include "devices/formats/table.h"

#include "devices/formats/fields.h"
#include "devices/formats/stamp.h"
#include "devices/formats/text-reader.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>
#include <string.h>

#define MAX_PREAMBLE_LINES 200
#define SEPARATORS ",;\t| "
#define NAME_SIZE 32
#define UNIT_UNKNOWN (-1)

/* Where a line, taken as the header, puts the columns. */
typedef struct {
  int64_t line;
  char separator;
  int field_count, named_count;
  int field[PEL_MAX_COLUMNS]; /* -1 where it names none */
  char unit[PEL_MAX_COLUMNS][NAME_SIZE];
} Header;

struct PelTable {
  char *path;
  PelTextReader *reader;
  const PelColumn *columns;
  int column_count;
  Header header;
  char separator;
  int least_fields, most_fields;
  int time_exponent;
  GPtrArray *fields;
  char *first_row; /* found while opening, and not yet returned */
};

static const char *
field_at (const GPtrArray *fields, int index)
{
  return g_ptr_array_index (fields, index);
}

static bool
has_word (const char *words, const char *word)
{
  g_auto (GStrv) list = g_strsplit (words, " ", -1);
  return g_strv_contains ((const char *const *) list, word);
}

/* "w_RS_S_x [rad/s]" has the name "wrssx" and the unit "rad/s". */
static void
parse_heading (const char *heading, char name[NAME_SIZE], char unit[NAME_SIZE])
{
  const char *bracket = heading + strcspn (heading, "[(");
  int length = 0;
  for (const char *c = heading; c < bracket && length < NAME_SIZE - 1; c++)
    if (g_ascii_isalnum (*c))
      name[length++] = g_ascii_tolower (*c);
  name[length] = '\0';
  bracket += *bracket != '\0';
  g_autofree char *inside = g_ascii_strdown (bracket, (gssize) strcspn (bracket, "])"));
  g_strlcpy (unit, g_strstrip (inside), NAME_SIZE);
}

static int
unit_exponent (const char *unit)
{
  static const char *const units[] = { "ns nsec nanoseconds", "us µs μs usec microseconds",
                                       "ms msec milliseconds", "s sec seconds" };
  for (int i = 0; i < (int) G_N_ELEMENTS (units); i++)
    if (has_word (units[i], unit))
      return 3 * i;
  return UNIT_UNKNOWN;
}

static Header
read_as_header (const PelTable *table, const char *line, char separator)
{
  g_autofree char *copy = g_strdup (line + strspn (line, "#% "));
  g_strdelimit (copy, "#", ' ');
  pel_fields_split (copy, separator, table->fields);
  Header header = { .line = pel_table_line (table),
                    .separator = separator,
                    .field_count = (int) table->fields->len };
  char name[NAME_SIZE], unit[NAME_SIZE];
  for (int column = 0; column < table->column_count; column++) {
    header.field[column] = -1;
    if (column < header.field_count)
      parse_heading (field_at (table->fields, column), name, header.unit[column]);
    for (int i = 0; i < header.field_count && header.field[column] < 0; i++) {
      parse_heading (field_at (table->fields, i), name, unit);
      if (has_word (table->columns[column].headings, name)) {
        header.field[column] = i;
        header.named_count++;
        g_strlcpy (header.unit[column], unit, NAME_SIZE);
      }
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
    const Header header = read_as_header (table, line, *separator);
    const bool is_short = header.field_count < table->column_count;
    const int needed = *separator == ' ' ? table->column_count
                       : is_short        ? table->column_count / 2
                                         : 1;
    if (header.named_count >= needed && header.named_count > table->header.named_count)
      table->header = header;
  }
}

/* Whether the line is a row of data. If so, takes the separator that finds the most numbers. */
static bool
detect_separator (PelTable *table, const char *line)
{
  int best = 0;
  for (const char *separator = SEPARATORS; *separator != '\0'; separator++) {
    g_autofree char *copy = g_strdup (line);
    pel_fields_split (copy, *separator, table->fields);
    int numbers = 0;
    double value;
    for (int i = 0; i < (int) table->fields->len; i++)
      numbers += pel_text_to_double (field_at (table->fields, i), &value);
    /* A title such as "Flight 3" is not a row. */
    if (*separator == ' ' && numbers > 0
        && !pel_text_to_double (field_at (table->fields, 0), &value))
      continue;
    if (numbers > best && (int) table->fields->len >= table->column_count) {
      best = numbers;
      table->separator = *separator;
    }
  }
  return 2 * best >= table->column_count;
}

/* Takes the present fields as the header's units, if one of them is a unit of time. */
static bool
read_as_units (PelTable *table)
{
  Header header = table->header;
  bool has_time = false;
  for (int i = 0; i < table->column_count && header.field[i] < (int) table->fields->len; i++) {
    g_autofree char *unit = g_ascii_strdown (field_at (table->fields, header.field[i]), -1);
    g_strlcpy (header.unit[i], g_strstrip (g_strdelimit (unit, "[]()", ' ')), NAME_SIZE);
    has_time |= unit_exponent (header.unit[i]) != UNIT_UNKNOWN;
  }
  if (has_time)
    table->header = header;
  return has_time;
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
  Header *header = &table->header;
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

PelTable *
pel_table_open (const char *path, const PelColumn *columns, int column_count, GError **error)
{
  g_return_val_if_fail (column_count > 0 && column_count <= PEL_MAX_COLUMNS, NULL);
  PelTextReader *reader = pel_text_reader_open (path, error);
  if (reader == NULL)
    return NULL;
  g_autoptr (PelTable) table = g_new (PelTable, 1);
  *table = (PelTable){
    .path = g_strdup (path),
    .reader = reader,
    .columns = columns,
    .column_count = column_count,
    .time_exponent = UNIT_UNKNOWN,
    .fields = g_ptr_array_new (),
  };
  if (!find_first_row (table, error) || !place_columns (table, error))
    return NULL;
  return g_steal_pointer (&table);
}

void
pel_table_free (PelTable *table)
{
  pel_text_reader_free (table->reader);
  g_ptr_array_unref (table->fields);
  g_free (table->path);
  g_free (table);
}

static bool
check_field_count (const PelTable *table, GError **error)
{
  const int count = (int) table->fields->len;
  if (count < table->least_fields)
    return pel_format_fail (error, table->path, pel_table_line (table),
                            _ ("The row has only %d of %d columns."), count, table->least_fields);
  if (count > table->most_fields)
    return pel_format_fail (error, table->path, pel_table_line (table),
                            _ ("The row has %d columns, but the header has %d."), count,
                            table->most_fields);
  return true;
}

PelRead
pel_table_next (PelTable *table, GError **error)
{
  do {
    GError *failure = NULL;
    char *line = table->first_row != NULL ? g_steal_pointer (&table->first_row)
                                          : pel_text_reader_next (table->reader, &failure);
    if (failure != NULL) {
      g_propagate_error (error, failure);
      return PEL_READ_FAILED;
    }
    if (line == NULL)
      return PEL_READ_END;
    pel_fields_split (line, table->separator, table->fields);
  } while (table->fields->len == 0);
  return check_field_count (table, error) ? PEL_READ_SAMPLE : PEL_READ_SKIPPED;
}

const char *
pel_table_path (const PelTable *table)
{
  return table->path;
}

int64_t
pel_table_line (const PelTable *table)
{
  return pel_text_reader_line (table->reader);
}

bool
pel_table_is_headed (const PelTable *table)
{
  return table->header.named_count == table->column_count;
}

int
pel_table_field_count (const PelTable *table)
{
  return (int) table->fields->len;
}

bool
pel_table_row_is_open (const PelTable *table)
{
  return pel_text_reader_line_is_open (table->reader);
}

const char *
pel_table_unit (const PelTable *table, int column)
{
  return table->header.unit[column];
}

const char *
pel_table_text (const PelTable *table, int column)
{
  return field_at (table->fields, table->header.field[column]);
}

static bool
fail_field (const PelTable *table, int column, const char *why, GError **error)
{
  return pel_format_fail (error, table->path, pel_table_line (table), _ ("%s is “%.40s”, %s"),
                          table->columns[column].name, pel_table_text (table, column), why);
}

bool
pel_table_numbers (const PelTable *table, int column, int count, double *values, GError **error)
{
  for (int i = 0; i < count; i++)
    if (!pel_text_to_double (pel_table_text (table, column + i), &values[i]))
      return fail_field (table, column + i, _ ("which is not a finite number."), error);
  return true;
}

static int
time_exponent (const char *unit, const char *text)
{
  if (unit_exponent (unit) != UNIT_UNKNOWN)
    return unit_exponent (unit);
  /* Nanoseconds have no fraction, and a date in them is far above one in seconds. */
  double value;
  const bool is_seconds =
      strpbrk (text, ".,") != NULL && pel_text_to_double (text, &value) && fabs (value) < 1e10;
  return is_seconds ? 9 : 0;
}

bool
pel_table_time (PelTable *table, int column, int64_t *time_ns, GError **error)
{
  const char *text = pel_table_text (table, column);
  const int exponent = table->time_exponent != UNIT_UNKNOWN
                           ? table->time_exponent
                           : time_exponent (pel_table_unit (table, column), text);
  switch (pel_stamp_parse (text, exponent, time_ns)) {
  case PEL_STAMP_VALID:
    /* A bare 0 is the same in every unit, and so tells nothing. */
    if (*time_ns != 0)
      table->time_exponent = exponent;
    return true;
  case PEL_STAMP_OUT_OF_RANGE:
    return fail_field (table, column, _ ("which is too large for a time stamp."), error);
  case PEL_STAMP_ROUNDED:
    return fail_field (table, column,
                       _ ("which has lost its last digits, probably in a spreadsheet. Use the "
                          "original file, or import the column as text."),
                       error);
  default:
    return fail_field (table, column, _ ("which is not a time stamp."), error);
  }
}
