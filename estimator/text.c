#include "estimator/text.h"

#include <math.h>
#include <string.h>

bool
pel_text_to_double (const char *text, double *value)
{
  g_autofree char *copy = g_strdelimit (g_strstrip (g_strdup (text)), ",", '.');
  char *end;
  const double number = g_ascii_strtod (copy, &end);
  if (end == copy || *end != '\0' || !isfinite (number))
    return false;
  *value = number;
  return true;
}

const char *
pel_text_from_double (char buffer[G_ASCII_DTOSTR_BUF_SIZE], double value)
{
  static const char *const formats[] = { "%.15g", "%.16g", "%.17g" };
  for (size_t i = 0; i < G_N_ELEMENTS (formats); i++) {
    g_ascii_formatd (buffer, G_ASCII_DTOSTR_BUF_SIZE, formats[i], value);
    if (g_ascii_strtod (buffer, NULL) == value)
      break;
  }
  return buffer;
}

/* Levenshtein distance, ignoring letter case. */
static size_t
edit_distance (const char *a, const char *b)
{
  const size_t length = strlen (b);
  g_autofree size_t *row = g_new (size_t, length + 1);
  for (size_t j = 0; j <= length; j++)
    row[j] = j;
  for (; *a != '\0'; a++) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= length; j++) {
      const size_t replace = diagonal + (g_ascii_tolower (*a) != g_ascii_tolower (b[j - 1]));
      const size_t insert = MIN (row[j], row[j - 1]) + 1;
      diagonal = row[j];
      row[j] = MIN (replace, insert);
    }
  }
  return row[length];
}

const char *
pel_text_nearest (const char *word, const char *const *candidates)
{
  const char *best = NULL;
  size_t best_distance = G_MAXSIZE;
  for (; *candidates != NULL; candidates++) {
    const size_t distance = edit_distance (word, *candidates);
    if (distance < best_distance) {
      best = *candidates;
      best_distance = distance;
    }
  }
  return best;
}

void
pel_text_copy (char *buffer, const char *text, size_t size)
{
  const char *end;
  g_strlcpy (buffer, text, size);
  g_utf8_validate (buffer, -1, &end);
  buffer[end - buffer] = '\0';
}
