#include "devices/formats/stamp.h"
#include "devices/formats/table.h"
#include "devices/formats/text-reader.h"
#include "tests/support/files.h"

#include <string.h>

#define PLAIN "#time [ns],x,y\n1500000000,0.5,-2\n2500000000,1.25,3e2\n"

static const PelColumn columns[] = { { "time", "time t" }, { "x", "x" }, { "y", "y" } };

static PelTable *
open_table (GError **error)
{
  return pel_table_open ("t.csv", columns, G_N_ELEMENTS (columns), error);
}

static bool
read_row (PelTable *table, int64_t *time_ns, double values[2], GError **error)
{
  return pel_table_next (table, error) == PEL_READ_SAMPLE
         && pel_table_time (table, 0, time_ns, error)
         && pel_table_numbers (table, 1, 2, values, error);
}

static void
assert_reads_as_plain (void)
{
  g_autoptr (GError) error = NULL;
  g_autoptr (PelTable) table = open_table (&error);
  g_assert_no_error (error);
  for (int row = 0; row < 2; row++) {
    int64_t time_ns = 0;
    double values[2] = { 0 };
    read_row (table, &time_ns, values, &error);
    g_assert_no_error (error);
    g_assert_cmpint (time_ns, ==, 1500000000 + row * PEL_NS_PER_S);
    g_assert_cmpfloat (values[0], ==, row == 0 ? 0.5 : 1.25);
    g_assert_cmpfloat (values[1], ==, row == 0 ? -2 : 300);
  }
  g_assert_cmpint (pel_table_next (table, &error), ==, PEL_READ_END);
}

static void
test_dialects (void)
{
  static const char *const dialects[] = {
    PLAIN,
    ("\xEF\xBB\xBF" PLAIN),
    "1500000000,0.5,-2\r2500000000,1.25,300",
    "sep=;\r\nTime (s);X;Y\r\n1,5;0,5;-2\r\n;;\r\n2,5;1,25;300;;\r\n",
    "Flight 3, caf\xE9\n\nt [ms]\tx\ty\n1500\t0,5\t-2\n\n2500\t1,25\t300\n",
    "# t x y\n 1.5   0.5  \u22122  # first\n# between\n2.5 1.25\u00A0300\n",
    "y,note,\"t [µs]\",x\n-2,\"a, \"\"b\"\"\",1500000,\"0,5\"\n300,,2500000,1.25\n",
    "t,x,y\n[ms],m,m\n1500,0.5,-2\n2500,1.25,300\n",
    "Zeit [s],links,rechts\n1.5,0.5,-2\n2.5,1.25,300\n",
  };
  for (size_t i = 0; i < G_N_ELEMENTS (dialects); i++) {
    g_test_message ("dialect %zu", i);
    test_write ("t.csv", dialects[i]);
    assert_reads_as_plain ();
  }
}

static void
test_utf16 (void)
{
  for (int i = 0; i < 4; i++) {
    const char *text = i < 2 ? "\uFEFFé\U0001F681\n" PLAIN : "# é\U0001F681\r\n" PLAIN;
    gsize length;
    g_autofree char *bytes =
        g_convert (text, -1, i % 2 ? "UTF-16BE" : "UTF-16LE", "UTF-8", NULL, &length, NULL);
    g_assert_true (g_file_set_contents ("t.csv", bytes, (gssize) length, NULL));
    assert_reads_as_plain ();
    g_autoptr (PelTextReader) reader = pel_text_reader_open ("t.csv", NULL);
    g_assert_true (g_str_has_suffix (pel_text_reader_next (reader, NULL), "é\U0001F681"));
  }
}

static void
test_faults (void)
{
  g_autofree char *long_line = g_strnfill (PEL_MAX_LINE_LENGTH + 1, '1');
  const char *const cases[][2] = {
    { "", "t.csv: *no rows*time, x, y" },
    { long_line, "line 1: *longer than 65536" },
    { "y,t,z\n1,2,3\n", "line 1: *no column “x”" },
    { "t,x\n1,2\n", "line 1: *no column “y”" },
    { "t,x,y\r\n\r\n1,nan,3\r\n", "line 3: x is “nan”" },
    { "t,x,y\nbad,bad,bad\n", "line 2: time is “bad”" },
    { "t,x,y\n1,2\n", "line 2: *only 2 of 3" },
    { "t,x,y\n1,2,5,3,5\n", "line 2: *5 columns*header has 3" },
    { "t,x,y\n1.40364E+18,2,3\n", "line 2: *spreadsheet" },
    { "t,x,y\n99999999999999999999,2,3\n", "line 2: *too large" },
  };
  for (size_t i = 0; i < G_N_ELEMENTS (cases); i++) {
    test_write ("t.csv", cases[i][0]);
    GError *error = NULL;
    g_autoptr (PelTable) table = open_table (&error);
    int64_t time_ns;
    double values[2];
    g_assert_true (table == NULL || !read_row (table, &time_ns, values, &error));
    test_assert_error (&error, cases[i][1]);
  }
}

static void
test_stamps_are_exact (void)
{
  PelRandom random = { 1 };
  for (int i = 0; i < 5000; i++) {
    const int64_t size_ns = (int64_t) (pel_random_next (&random) >> (3 + i % 60));
    const int64_t time_ns = i % 7 == 0 ? -size_ns : size_ns;
    char text[PEL_STAMP_TEXT_SIZE];
    int64_t read_ns = 0;
    g_assert_cmpint (pel_stamp_parse (pel_stamp_format (text, time_ns), 9, &read_ns), ==,
                     PEL_STAMP_VALID);
    g_assert_cmpint (read_ns, ==, time_ns);
  }
  int64_t time_ns = 0;
  pel_stamp_parse ("1.403636584568555391e+18", 0, &time_ns);
  g_assert_cmpint (time_ns, ==, INT64_C (1403636584568555391));
}

static void
test_mutations (void)
{
  PelRandom random = { 2 };
  int good = 0, bad = 0;
  for (int i = 0; i < 1500; i++) {
    test_write_mutated ("t.csv", PLAIN, strlen (PLAIN), &random);
    GError *error = NULL;
    g_autoptr (PelTable) table = open_table (&error);
    int64_t time_ns;
    double values[2];
    for (; table != NULL && read_row (table, &time_ns, values, &error); good++)
      g_assert_true (isfinite (values[0]) && isfinite (values[1])
                     && ABS (time_ns) <= PEL_MAX_STAMP_NS);
    bad += error != NULL;
    if (table == NULL || error != NULL)
      test_assert_error (&error, "t.csv");
  }
  g_assert_cmpint (MIN (good, bad), >, 100);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  test_add_with_files ("/table/dialects", test_dialects);
  test_add_with_files ("/table/utf16", test_utf16);
  test_add_with_files ("/table/faults", test_faults);
  test_add_with_files ("/table/stamps-are-exact", test_stamps_are_exact);
  test_add_with_files ("/table/mutations", test_mutations);
  return g_test_run ();
}
