#include "app/cli/cli.h"

#include "estimator/text.h"

#include <glib/gi18n-lib.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

#define LABEL_WIDTH 21
#define PROGRESS_PERIOD_US 100000
#define ERASE_LINE "\r\033[K"

static int64_t progress_shown_us; /* 0 while none is on the terminal */
static atomic_bool interrupted;

/* Text quoted from a file must not steer the terminal. */
static char *
printable (const char *text)
{
  char *copy = g_utf8_make_valid (text, -1);
  for (char *c = copy; *c != '\0'; c++)
    if (g_ascii_iscntrl (*c))
      *c = ' ';
  return copy;
}

void
pel_report_line (PelReport *report, const char *label, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *value = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  g_autofree char *shown = printable (value);
  const int padding = MAX (1, LABEL_WIDTH - (int) g_utf8_strlen (label, -1));
  g_string_append_printf (report->text, "%s%*s%s\n", label, padding, "", shown);
}

void
pel_report_number (PelReport *report, const char *key, double value)
{
  if (isfinite (value))
    json_object_set_double_member (report->json, key, value);
  else
    json_object_set_null_member (report->json, key);
}

void
pel_report_warning (PelReport *report, const char *format, ...)
{
  va_list arguments;
  va_start (arguments, format);
  g_autofree char *message = g_strdup_vprintf (format, arguments);
  va_end (arguments);
  json_array_add_string_element (json_object_get_array_member (report->json, "warnings"), message);
  pel_cli_complain (message);
}

void
pel_report_source_warnings (PelReport *report, const PelSourceInfo *info)
{
  for (guint i = 0; info->warnings != NULL && i < info->warnings->len; i++)
    pel_report_warning (report, "%s", (const char *) info->warnings->pdata[i]);
}

bool
pel_cli_parse_seconds (const char *option, const char *text, bool may_be_zero, double *value_s,
                       GError **error)
{
  if (text == NULL
      || (pel_text_to_double (text, value_s) && (may_be_zero ? *value_s >= 0 : *value_s > 0)))
    return true;
  g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_BAD_VALUE,
               _ ("%s needs a positive number of seconds, not “%s”."), option, text);
  return false;
}

/* Not g_printerr, which turns what is not ASCII into question marks when no locale is set. */
void
pel_cli_complain (const char *message)
{
  g_autofree char *shown = printable (message);
  pel_cli_clear_progress ();
  (void) fprintf (stderr, "pelorus-cli: %s\n", shown);
}

static bool
is_progress_due (void)
{
  const int64_t now_us = g_get_monotonic_time ();
  if (now_us - progress_shown_us < PROGRESS_PERIOD_US || !isatty (STDERR_FILENO))
    return false;
  progress_shown_us = now_us;
  return true;
}

void
pel_cli_progress (double fraction, const char *note)
{
  if (is_progress_due ())
    (void) fprintf (stderr, ERASE_LINE "%3.0f%%  %s", 100 * fmax (0, fmin (fraction, 1)), note);
}

void
pel_cli_progress_live (double elapsed_s, const char *note)
{
  if (is_progress_due ())
    (void) fprintf (stderr, ERASE_LINE "%.0f s  %s  %s", elapsed_s, note, _ ("(Ctrl-C stops)"));
}

void
pel_cli_clear_progress (void)
{
  if (progress_shown_us != 0)
    (void) fputs (ERASE_LINE, stderr);
  progress_shown_us = 0;
}

static void
on_interrupt (int number)
{
  interrupted = true;
}

void
pel_cli_catch_interrupts (void)
{
  /* A second signal ends the program at once. */
  const struct sigaction action = { .sa_handler = on_interrupt,
                                    .sa_flags = SA_RESTART | SA_RESETHAND };
  sigaction (SIGINT, &action, NULL);
  sigaction (SIGTERM, &action, NULL);
}

bool
pel_cli_interrupted (GError **error)
{
  if (!interrupted)
    return false;
  g_set_error_literal (error, G_IO_ERROR, G_IO_ERROR_CANCELLED,
                       _ ("Interrupted. No file was written."));
  return true;
}
