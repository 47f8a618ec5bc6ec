#include "devices/formats/stamp.h"

#include "estimator/sample.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#define DIGITS "0123456789"
/* A stamp above a day whose last digit is worth a millisecond or more has been rounded. */
#define ROUNDED_ABOVE_NS (86400 * PEL_NS_PER_S)
#define ROUNDED_EXPONENT 6
/* 1998 to 2096. */
#define EARLIEST_DATE_S 9e8
#define LATEST_DATE_S 4e9
#define MAX_DATED_STEP_S 100.0
#define DATE_LENGTH (sizeof "2001-01-01T00:00:00" - 1)

/* GLib keeps only microseconds, so the fraction is read here. */
static PelStamp
parse_date (const char *text, int64_t *time_ns)
{
  const char *zone = text + DATE_LENGTH;
  int64_t fraction_ns = 0, digit_ns = PEL_NS_PER_S;
  if (*zone == '.' || *zone == ',')
    for (zone++; g_ascii_isdigit (*zone); zone++)
      fraction_ns += (digit_ns /= 10) * (*zone - '0');
  g_autofree char *whole =
      g_strdup_printf ("%.*s%s", (int) DATE_LENGTH, text, *zone != '\0' ? zone : "Z");
  g_autoptr (GDateTime) date = g_date_time_new_from_iso8601 (whole, NULL);
  if (date == NULL)
    return PEL_STAMP_NOT_A_NUMBER;
  if (ABS (g_date_time_to_unix (date)) >= PEL_MAX_STAMP_NS / PEL_NS_PER_S)
    return PEL_STAMP_OUT_OF_RANGE;
  *time_ns = g_date_time_to_unix (date) * PEL_NS_PER_S + fraction_ns;
  return PEL_STAMP_VALID;
}

PelStamp
pel_stamp_parse (const char *text, int unit_exponent, int64_t *time_ns)
{
  if (strlen (text) >= DATE_LENGTH && text[4] == '-' && text[7] == '-')
    return parse_date (text, time_ns);
  const bool negative = *text == '-';
  const char *whole = text + (negative || *text == '+');
  const int whole_count = (int) strspn (whole, DIGITS);
  const char *fraction = whole + whole_count;
  fraction += *fraction == '.' || *fraction == ',';
  const int fraction_count = (int) strspn (fraction, DIGITS);
  const char *rest = fraction + fraction_count;

  gint64 exponent = 0;
  const bool scientific = g_ascii_tolower (*rest) == 'e';
  if (whole_count + fraction_count == 0
      || (scientific ? !g_ascii_string_to_signed (rest + 1, 10, -999, 999, &exponent, NULL)
                     : *rest != '\0'))
    return PEL_STAMP_NOT_A_NUMBER;

  const int shift = (int) exponent + unit_exponent;
  int64_t value = 0;
  for (int i = 0; i < whole_count + shift; i++) {
    const int place = i - whole_count;
    const int digit = (place < 0 ? whole[i] : place < fraction_count ? fraction[place] : '0') - '0';
    if (value > (PEL_MAX_STAMP_NS - digit) / 10)
      return PEL_STAMP_OUT_OF_RANGE;
    value = value * 10 + digit;
  }
  if (scientific && value > ROUNDED_ABOVE_NS && shift - fraction_count >= ROUNDED_EXPONENT)
    return PEL_STAMP_ROUNDED;
  *time_ns = negative ? -value : value;
  return PEL_STAMP_VALID;
}

const char *
pel_stamp_format (char buffer[PEL_STAMP_TEXT_SIZE], int64_t time_ns)
{
  g_snprintf (buffer, PEL_STAMP_TEXT_SIZE, "%s%" PRId64 ".%09" PRId64, time_ns < 0 ? "-" : "",
              ABS (time_ns / PEL_NS_PER_S), ABS (time_ns % PEL_NS_PER_S));
  return buffer;
}

int
pel_stamp_guess_exponent (PelStampClues clues, double least_step_s, double most_step_s)
{
  /* Nanoseconds have no fraction, and a date in them is far above one in seconds. */
  const int usual = clues.has_fraction && fabs (clues.value) < 1e10 ? 9 : 0;
  int fitting = -1;
  for (int exponent = 0; exponent <= 9; exponent += 3) {
    const double unit_s = pow (10, exponent - 9);
    const double value_s = clues.value * unit_s, step_s = clues.step * unit_s;
    if (value_s > EARLIEST_DATE_S && value_s < LATEST_DATE_S && step_s < MAX_DATED_STEP_S)
      return exponent;
    if (step_s >= least_step_s && step_s <= most_step_s && (fitting < 0 || exponent == usual))
      fitting = exponent;
  }
  return fitting >= 0 ? fitting : usual;
}
