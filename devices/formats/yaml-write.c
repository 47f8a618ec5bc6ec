#include "devices/formats/yaml-write.h"

#include "estimator/text.h"

#include <string.h>

void
pel_yaml_write_list (GString *out, const char *before, const double *values, int count,
                     const char *after)
{
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  g_string_append_printf (out, "%s[", before);
  for (int i = 0; i < count; i++)
    g_string_append_printf (out, "%s%s", i > 0 ? ", " : "", pel_text_from_double (text, values[i]));
  g_string_append_printf (out, "]%s\n", after);
}

static void
write_quoted (GString *out, const char *text)
{
  g_autofree char *valid = g_utf8_make_valid (text, -1);
  g_string_append_c (out, '"');
  for (const char *c = valid; *c != '\0'; c = g_utf8_next_char (c)) {
    const gunichar character = g_utf8_get_char (c);
    if (character == '"' || character == '\\')
      g_string_append_printf (out, "\\%c", *c);
    else if (g_ascii_isprint (*c) || g_unichar_isalnum (character))
      g_string_append_unichar (out, character);
    else
      g_string_append_printf (out, "\\U%08X", character);
  }
  g_string_append_c (out, '"');
}

void
pel_yaml_write_text (GString *out, int indent, const char *key, const char *text)
{
  if (text == NULL)
    return;
  g_string_append_printf (out, "%*s", indent, "");
  if (*key != '\0' && key[strspn (key, G_CSET_a_2_z G_CSET_DIGITS "_")] == '\0')
    g_string_append (out, key);
  else
    write_quoted (out, key);
  g_string_append (out, ": ");
  write_quoted (out, text);
  g_string_append_c (out, '\n');
}
