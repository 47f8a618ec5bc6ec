#include "devices/location.h"

#include "estimator/text.h"

#include <glib/gi18n-lib.h>

#define MAX_START_S 1e6
#define MIN_RATE_HZ 0.01
#define MAX_RATE_HZ 1e4

static const char *const keys[PEL_CHOOSE_COUNT] = { "camera",   "imu",          "truth",
                                                    "imu-file", "camera-start", "camera-rate" };

/* Not G_DEFINE_QUARK, whose cache is a data race between threads. */
GQuark
pel_choice_error_quark (void)
{
  return g_quark_from_static_string ("pel_choice_error");
}

static bool
parse_choice (PelLocation *location, const char *pair)
{
  for (PelChoose i = 0; i < PEL_CHOOSE_COUNT; i++) {
    const size_t length = strlen (keys[i]);
    if (strncmp (pair, keys[i], length) == 0 && pair[length] == '=') {
      g_free (location->choices[i]);
      location->choices[i] = g_uri_unescape_string (pair + length + 1, NULL);
      return location->choices[i] != NULL;
    }
  }
  return false;
}

void
pel_location_parse (PelLocation *location, const char *text)
{
  pel_location_clear (location);
  const char *mark = strrchr (text, '?');
  bool has_choices = mark != NULL && mark[1] != '\0' && !g_file_test (text, G_FILE_TEST_EXISTS);
  g_auto (GStrv) pairs = has_choices ? g_strsplit (mark + 1, "&", -1) : NULL;
  for (size_t i = 0; has_choices && pairs[i] != NULL; i++)
    has_choices = parse_choice (location, pairs[i]);
  if (!has_choices)
    pel_location_clear (location);
  location->path = has_choices ? g_strndup (text, (size_t) (mark - text)) : g_strdup (text);
}

char *
pel_location_to_text (const PelLocation *location)
{
  GString *text = g_string_new (location->path);
  /* Slashes are escaped too, so that the text can be handled as a path. */
  while (pel_location_has_choices (location) && text->len > 1 && text->str[text->len - 1] == '/')
    g_string_truncate (text, text->len - 1);
  char separator = '?';
  for (PelChoose i = 0; i < PEL_CHOOSE_COUNT; i++)
    if (location->choices[i] != NULL) {
      g_string_append_printf (text, "%c%s=", separator, keys[i]);
      g_string_append_uri_escaped (text, location->choices[i], NULL, false);
      separator = '&';
    }
  return g_string_free (text, false);
}

void
pel_location_clear (PelLocation *location)
{
  g_free (location->path);
  for (PelChoose i = 0; i < PEL_CHOOSE_COUNT; i++)
    g_free (location->choices[i]);
  *location = (PelLocation){ 0 };
}

bool
pel_location_has_choices (const PelLocation *location)
{
  for (PelChoose i = 0; i < PEL_CHOOSE_COUNT; i++)
    if (location->choices[i] != NULL)
      return true;
  return false;
}

char *
pel_location_display_name (const char *text)
{
  g_auto (PelLocation) location = { 0 };
  pel_location_parse (&location, text);
  return g_filename_display_basename (location.path);
}

bool
pel_location_number (const PelLocation *location, PelChoose choose, double *value, GError **error)
{
  const char *text = location->choices[choose];
  const bool is_rate = choose == PEL_CHOOSE_CAMERA_RATE;
  const double least = is_rate ? MIN_RATE_HZ : -MAX_START_S,
               most = is_rate ? MAX_RATE_HZ : MAX_START_S;
  if (text == NULL || (pel_text_to_double (text, value) && *value >= least && *value <= most))
    return true;
  g_autofree char *shown = g_utf8_make_valid (text, -1);
  g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
               _ ("--%s needs a number from %g to %g, not “%s”."), keys[choose], least, most,
               shown);
  return false;
}

bool
pel_location_add_flags (char **text, const PelLocation *flags, GError **error)
{
  double value;
  if (!pel_location_number (flags, PEL_CHOOSE_CAMERA_START, &value, error)
      || !pel_location_number (flags, PEL_CHOOSE_CAMERA_RATE, &value, error))
    return false;
  if (!pel_location_has_choices (flags))
    return true;
  g_auto (PelLocation) location = { 0 };
  pel_location_parse (&location, *text);
  for (PelChoose i = 0; i < PEL_CHOOSE_COUNT; i++)
    if (flags->choices[i] != NULL) {
      g_free (location.choices[i]);
      location.choices[i] = i == PEL_CHOOSE_IMU_FILE
                                ? g_canonicalize_filename (flags->choices[i], NULL)
                                : g_strdup (flags->choices[i]);
    }
  g_free (*text);
  *text = pel_location_to_text (&location);
  return true;
}

void
pel_contents_clear (PelContents *contents)
{
  g_clear_pointer (&contents->topics, g_ptr_array_unref);
}
