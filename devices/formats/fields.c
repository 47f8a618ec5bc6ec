#include "devices/formats/fields.h"

#include <stdbool.h>

static bool
is_blank (char c)
{
  return c == ' ' || c == '\t';
}

static bool
is_separator (char c, char separator)
{
  return separator == ' ' ? is_blank (c) : c == separator;
}

/* Copies a quoted field's text to *out, and returns what follows the closing quote. */
static char *
unquote (char *in, char **out)
{
  for (in++; *in != '\0'; in++) {
    if (*in == '"' && *++in != '"')
      break;
    *(*out)++ = *in;
  }
  return in;
}

void
pel_fields_split (char *line, char separator, GPtrArray *fields)
{
  g_ptr_array_set_size (fields, 0);
  char *in = line;
  for (bool more = true; more; in++) {
    while (is_blank (*in) && *in != (separator == '\t' ? '\t' : '\0'))
      in++;
    char *field = in, *out = in;
    if (*in == '"')
      in = unquote (in, &out);
    /* Within a word, # is part of a name. */
    while (*in != '\0' && !is_separator (*in, separator)
           && !(*in == '#' && (in == field || is_blank (in[-1]))))
      *out++ = *in++;
    more = is_separator (*in, separator);
    *out = '\0';
    g_ptr_array_add (fields, g_strstrip (field));
  }
  while (fields->len > 0 && *(const char *) fields->pdata[fields->len - 1] == '\0')
    g_ptr_array_set_size (fields, (int) fields->len - 1);
}
