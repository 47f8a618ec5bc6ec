#include "devices/formats/heading.h"

#include "estimator/target.h"

#include <string.h>

#define STANDARD_GRAVITY_MPS2 9.80665

typedef struct {
  const char *spellings; /* as `squeeze` leaves them */
  double factor;
} Unit;

int
pel_words_find (const char *words, const char *word)
{
  const size_t length = strlen (word);
  for (int place = 0; *words != '\0'; place++) {
    const size_t span = strcspn (words, " ");
    if (span == length && memcmp (words, word, length) == 0)
      return place;
    words += span + (words[span] == ' ');
  }
  return -1;
}

/* Keeps letters and digits, so that "m s^-2", "m/s^2" and "m_s2" are all "ms2". */
static void
squeeze (const char *text, size_t length, bool ascii_only, char out[PEL_HEADING_SIZE])
{
  size_t count = 0;
  for (size_t i = 0; i < length && count < PEL_HEADING_SIZE - 1; i++)
    if (g_ascii_isalnum (text[i]) || (!ascii_only && (text[i] & 0x80) != 0))
      out[count++] = g_ascii_tolower (text[i]);
  out[count] = '\0';
}

static double
find_factor (const Unit *units, size_t count, const char *unit)
{
  char squeezed[PEL_HEADING_SIZE];
  squeeze (unit, strlen (unit), false, squeezed);
  for (size_t i = 0; i < count; i++)
    if (pel_words_find (units[i].spellings, squeezed) >= 0)
      return units[i].factor;
  return 0;
}

double
pel_rate_unit_radps (const char *unit)
{
  static const Unit units[] = {
    { "rads rads1 rads⁻¹ radsec radps", 1 },
    { "mrads mrads1", 1e-3 },
    { "dps degs degs1 degsec degps deg degrees degreess degreessec degreessecond grads ° °s °s1 "
      "°sec ºs",
      PEL_RAD_PER_DEG },
    { "mdps mdegs", 1e-3 * PEL_RAD_PER_DEG },
    { "rpm", 6 * PEL_RAD_PER_DEG },
  };
  return find_factor (units, G_N_ELEMENTS (units), unit);
}

double
pel_acceleration_unit_mps2 (const char *unit)
{
  static const Unit units[] = {
    { "ms2 ms² ms⁻² mss mps2 msec2", 1 },
    { "g gs", STANDARD_GRAVITY_MPS2 },
    { "mg millig", 1e-3 * STANDARD_GRAVITY_MPS2 },
    { "mms2 mms²", 1e-3 },
    { "cms2 cms² cmss", 1e-2 },
    { "fts2 fts²", 0.3048 },
  };
  return find_factor (units, G_N_ELEMENTS (units), unit);
}

int
pel_time_unit_exponent (const char *unit)
{
  static const char *const units[] = { "ns nsec nanos nanosec nanoseconds",
                                       "us µs μs usec µsec micros microseconds",
                                       "ms msec millis milliseconds", "s sec secs seconds" };
  for (int i = 0; i < (int) G_N_ELEMENTS (units); i++)
    if (pel_words_find (units[i], unit) >= 0)
      return 3 * i;
  return PEL_UNIT_UNKNOWN;
}

bool
pel_unit_is_known (const char *unit)
{
  return pel_time_unit_exponent (unit) != PEL_UNIT_UNKNOWN || pel_length_unit_m (unit) > 0
         || pel_rate_unit_radps (unit) > 0 || pel_acceleration_unit_mps2 (unit) > 0;
}

static void
set_unit (PelHeading *heading, const char *text, size_t length)
{
  g_autofree char *lower = g_ascii_strdown (text, (gssize) MIN (length, PEL_HEADING_SIZE - 1));
  g_strlcpy (heading->unit, g_strstrip (lower), PEL_HEADING_SIZE);
}

/* Returns the length of the name, which is all of the text where no unit ends it. */
static size_t
take_ending (PelHeading *heading, const char *text)
{
  const size_t length = strlen (text);
  for (size_t i = 1; i < MIN (length, PEL_HEADING_SIZE); i++) {
    /* A capital starts a word too, as in "TimeUS". */
    const bool is_mark = strchr ("_ ./", text[i]) != NULL;
    if (!is_mark && !(g_ascii_isupper (text[i]) && g_ascii_islower (text[i - 1])))
      continue;
    const char *ending = text + i + is_mark;
    if (g_ascii_strncasecmp (ending, "in ", 3) == 0 || g_ascii_strncasecmp (ending, "in_", 3) == 0)
      ending += 3;
    set_unit (heading, ending, strlen (ending));
    if (pel_unit_is_known (heading->unit))
      return i;
  }
  heading->unit[0] = '\0';
  return length;
}

PelHeading
pel_heading_parse (const char *text)
{
  PelHeading heading;
  size_t length = strcspn (text, "[(");
  if (text[length] != '\0')
    set_unit (&heading, text + length + 1, strcspn (text + length + 1, "])"));
  else
    length = take_ending (&heading, text);
  squeeze (text, length, true, heading.name);
  return heading;
}
