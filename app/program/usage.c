#include "app/program/usage.h"

#include "devices/formats/error.h"

#include <glib/gi18n-lib.h>
#include <stdio.h>

bool
pel_program_is_asked (char **arguments)
{
  const guint count = g_strv_length (arguments);
  return (count == 3 && g_str_equal (arguments[0], "--complete"))
         || (count == 2 && g_str_equal (arguments[0], "--man-page"));
}

bool
pel_program_answer (const PelProgram *program, char **arguments, GError **error)
{
  g_autofree char *text = arguments[2] != NULL
                              ? pel_program_complete (program, arguments[1], arguments[2])
                              : pel_program_write_man_page (program, arguments[1], error);
  return text != NULL
         && ((fputs (text, stdout) != EOF && fflush (stdout) == 0)
             || pel_format_fail_errno (error, "/dev/stdout", _ ("Cannot write the file")));
}
