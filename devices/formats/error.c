#include "devices/formats/error.h"

#include <errno.h>
#include <glib/gi18n-lib.h>

/* Not G_DEFINE_QUARK, whose cache is a data race between threads. */
GQuark
pel_format_error_quark (void)
{
  return g_quark_from_static_string ("pel_format_error_quark");
}

bool
pel_format_fail (GError **error, const char *path, int64_t line, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *cause = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_autofree char *message =
      line > 0 ? g_strdup_printf (_ ("%s, line %lld: %s"), path, (long long) line, cause)
               : g_strdup_printf ("%s: %s", path, cause);
  g_autofree char *valid = g_utf8_make_valid (message, -1);
  g_set_error_literal (error, PEL_FORMAT_ERROR, PEL_FORMAT_ERROR_INVALID, valid);
  return false;
}

bool
pel_format_fail_errno (GError **error, const char *path, const char *what)
{
  const int code = errno;
  g_autofree char *name = g_filename_display_name (path);
  g_set_error (error, G_FILE_ERROR, g_file_error_from_errno (code), "%s: %s: %s.", name, what,
               g_strerror (code));
  return false;
}
