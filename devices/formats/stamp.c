#include "devices/formats/stamp.h"

#include "estimator/sample.h"

#include <inttypes.h>
#include <string.h>

#define DIGITS "0123456789"
/* A stamp above a day whose last digit is worth a millisecond or more has been rounded. */
#define ROUNDED_ABOVE_NS (86400 * PEL_NS_PER_S)
#define ROUNDED_EXPONENT 6

PelStamp
pel_stamp_parse (const char *text, int unit_exponent, int64_t *time_ns)
{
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
