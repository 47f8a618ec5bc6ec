/* Errors in users' files. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

#define PEL_FORMAT_ERROR (pel_format_error_quark ())
typedef enum {
  PEL_FORMAT_ERROR_INVALID,
  PEL_FORMAT_ERROR_IMU_STAMP, /* repeated, backwards or wild */
} PelFormatError;
GQuark pel_format_error_quark (void);

/* Sets "PATH, line N: MESSAGE", or "PATH: MESSAGE" for line 0, as valid UTF-8. Returns false. */
bool pel_format_fail (GError **error, const char *path, int64_t line, const char *format, ...)
    G_GNUC_PRINTF (4, 5);
/* Sets "PATH: WHAT: REASON." in G_FILE_ERROR, from errno. Returns false. */
bool pel_format_fail_errno (GError **error, const char *path, const char *what);
