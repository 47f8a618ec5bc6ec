#include "devices/formats/fields.h"
#include "devices/formats/stamp.h"
#include "devices/formats/table-private.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>
#include <stdlib.h>
#include <string.h>

/* The rows that are looked at to learn the unit of time. */
#define PROBED_ROWS 32
/* What spreadsheets call the rows that they add below a table. */
#define SUMMARY_LABELS                                                                             \
  "total totals grandtotal subtotal sum average mean summe gesamt ergebnis mittelwert somme "      \
  "totale"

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
    .time_exponent = PEL_UNIT_UNKNOWN,
    .fields = g_ptr_array_new (),
  };
  if (!pel_table_read_header (table, error))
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

static bool
fail_field (const PelTable *table, int column, const char *why, GError **error)
{
  return pel_format_fail (error, table->path, pel_table_line (table), _ ("%s is “%.40s”, %s"),
                          table->columns[column].name, pel_table_text (table, column), why);
}

/* "1,234" is doubtful where other numbers have a decimal point, and "1.234" the other way round. */
static bool
settle_marks (PelTable *table, GError **error)
{
  char doubtful[PEL_MAX_COLUMNS] = { 0 };
  for (int i = 0; i < table->column_count; i++) {
    char *field = table->fields->pdata[table->header.field[i]];
    bool may_group = false;
    pel_field_ungroup (field);
    const char mark = pel_field_decimal_mark (field, &may_group);
    if (may_group)
      doubtful[i] = mark;
    else if (mark != '\0')
      table->decimal_mark = mark;
  }
  for (int i = 0; i < table->column_count && table->decimal_mark != '\0'; i++)
    if (doubtful[i] != '\0' && doubtful[i] != table->decimal_mark)
      return fail_field (table, i,
                         _ ("whose mark could part thousands or decimals. Save the file without "
                            "thousands separators."),
                         error);
  return true;
}

static bool
holds_no_data (const GPtrArray *fields)
{
  for (guint i = 0; i < fields->len; i++) {
    const char *field = fields->pdata[i];
    if (*field != '\0')
      return g_ascii_isalpha (*field)
             && pel_words_find (SUMMARY_LABELS, pel_heading_parse (field).name) >= 0;
  }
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
  } while (holds_no_data (table->fields));
  return check_field_count (table, error) && settle_marks (table, error) ? PEL_READ_SAMPLE
                                                                         : PEL_READ_SKIPPED;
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
  return table->header.heading[column].unit;
}

const char *
pel_table_text (const PelTable *table, int column)
{
  return table->fields->pdata[table->header.field[column]];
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
  if (pel_time_unit_exponent (unit) != PEL_UNIT_UNKNOWN)
    return pel_time_unit_exponent (unit);
  PelStampClues clues = { .step = NAN, .has_fraction = strpbrk (text, ".,") != NULL };
  return pel_text_to_double (text, &clues.value) ? pel_stamp_guess_exponent (clues, 0, INFINITY)
                                                 : 0;
}

static int
compare_numbers (const void *a, const void *b)
{
  return (*(const double *) a > *(const double *) b) - (*(const double *) a < *(const double *) b);
}

static double
median (double *values, size_t count)
{
  qsort (values, count, sizeof *values, compare_numbers);
  return count > 0 ? values[(count - 1) / 2] : NAN;
}

/* Reads the first rows through a table of its own. A pipe cannot be read twice. */
static PelStampClues
probe_stamps (const PelTable *table, int column)
{
  g_autoptr (PelTable) probe =
      g_file_test (table->path, G_FILE_TEST_IS_REGULAR)
          ? pel_table_open (table->path, table->columns, table->column_count, NULL)
          : NULL;
  double values[PROBED_ROWS], steps[PROBED_ROWS];
  size_t count = 0, step_count = 0;
  bool has_fraction = false;
  for (int row = 0; probe != NULL && row < PROBED_ROWS; row++) {
    if (pel_table_next (probe, NULL) != PEL_READ_SAMPLE
        || !pel_table_numbers (probe, column, 1, &values[count], NULL))
      continue;
    has_fraction |= strpbrk (pel_table_text (probe, column), ".,") != NULL;
    if (count > 0 && values[count] > values[count - 1])
      steps[step_count++] = values[count] - values[count - 1];
    count++;
  }
  return (PelStampClues){ median (values, count), median (steps, step_count), has_fraction };
}

bool
pel_table_expect_steps (PelTable *table, int column, double least_s, double most_s, GError **error)
{
  const PelStampClues clues = probe_stamps (table, column);
  const int stated = pel_time_unit_exponent (pel_table_unit (table, column));
  if (isnan (clues.step))
    return true;
  if (stated == PEL_UNIT_UNKNOWN) {
    table->time_exponent = pel_stamp_guess_exponent (clues, least_s, most_s);
    return true;
  }
  /* Wrong units are a thousand times apart, which leaves room for a fast sensor. */
  const double step_s = clues.step * pow (10, stated - 9);
  return step_s > least_s / 10
         || pel_format_fail (error, table->path, table->header.line,
                             _ ("The header gives the time in %s, which puts the rows %g s apart. "
                                "Correct its unit to s, ms, us or ns."),
                             pel_table_unit (table, column), step_s);
}

bool
pel_table_time (PelTable *table, int column, int64_t *time_ns, GError **error)
{
  const char *text = pel_table_text (table, column);
  const int exponent = table->time_exponent != PEL_UNIT_UNKNOWN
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
