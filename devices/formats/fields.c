#include "devices/formats/fields.h"

#include <string.h>

#define DIGITS "0123456789"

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

/* A spreadsheet's "#N/A" or "#DIV/0!" is a bad value, and not a comment. */
static bool
is_error_cell (const char *text, char separator)
{
  const size_t length = 1 + strspn (text + 1, G_CSET_A_2_Z "/0");
  const bool is_marked = length > 3 && (text[length] == '!' || text[length] == '?');
  const char next = text[length + is_marked];
  return (is_marked || (length == 4 && g_str_has_prefix (text, "#N/A"))
          || (length == 3 && g_str_has_prefix (text, "#NV")))
         && (next == '\0' || is_separator (next, separator));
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
           && !(*in == '#' && (in == field || is_blank (in[-1])) && !is_error_cell (in, separator)))
      *out++ = *in++;
    more = is_separator (*in, separator);
    *out = '\0';
    g_ptr_array_add (fields, g_strstrip (field));
  }
  while (fields->len > 0 && *(const char *) fields->pdata[fields->len - 1] == '\0')
    g_ptr_array_set_size (fields, (int) fields->len - 1);
}

static const char *
skip_sign (const char *field)
{
  return field + (*field == '-' || *field == '+');
}

/* The mark after a first group of thousands; else NULL. */
static const char *
first_group_end (const char *field)
{
  const char *digits = skip_sign (field);
  size_t count = 0;
  while (count < 4 && g_ascii_isdigit (digits[count]))
    count++;
  const bool fits = count >= 1 && count <= 3 && *digits != '0' && digits[count] != '\0';
  return fits && strchr (",.' ", digits[count]) != NULL ? digits + count : NULL;
}

void
pel_field_ungroup (char *field)
{
  const char *at = first_group_end (field);
  if (at == NULL)
    return;
  const char mark = *at;
  int groups = 0;
  for (; *at == mark && strspn (at + 1, DIGITS) == 3; at += 4)
    groups++;
  const bool has_fraction = (*at == '.' || *at == ',') && *at != mark;
  const bool is_plain = groups > 1 || has_fraction || mark == ' ' || mark == '\'';
  if (groups == 0 || !is_plain || at[has_fraction ? 1 + strspn (at + 1, DIGITS) : 0] != '\0')
    return;
  char *out = field;
  for (const char *in = field; *in != '\0'; in++)
    if (*in != mark)
      *out++ = *in;
  *out = '\0';
}

char
pel_field_decimal_mark (const char *field, bool *may_group)
{
  const char *mark = skip_sign (field);
  while (g_ascii_isdigit (*mark))
    mark++;
  if (*mark != '.' && *mark != ',')
    return '\0';
  size_t decimals = 0;
  while (g_ascii_isdigit (mark[1 + decimals]))
    decimals++;
  if (decimals == 0 || mark[1 + decimals] != '\0')
    return '\0';
  *may_group = decimals == 3 && first_group_end (field) != NULL;
  return *mark;
}
