/* A YAML file's text, with what people type and libyaml refuses put right. Lines keep their
 * numbers. */
#include "devices/formats/text-reader.h"
#include "devices/formats/yaml-file.h"

#include <glib/gi18n-lib.h>
#include <string.h>

#define BLANKS " \t"
#define TAB_AS_SPACES "    "

bool
pel_yaml_check_size (size_t length, const char *path, GError **error)
{
  return length <= PEL_MAX_YAML_BYTES
         || pel_format_fail (error, path, 0,
                             _ ("The file is larger than %d MiB, the limit for YAML."),
                             PEL_MAX_YAML_BYTES >> 20);
}

/* The first line from here that is neither blank nor a comment. */
static char *
skip_to_content (char *line)
{
  while (*line != '\0' && strchr ("#\n", line[strspn (line, BLANKS)]) != NULL)
    line = strchr (line, '\n') + 1;
  return line;
}

static bool
indents_with_spaces (char *text)
{
  for (char *line = skip_to_content (text); *line != '\0';
       line = skip_to_content (strchr (line, '\n') + 1))
    if (*line == ' ')
      return true;
  return false;
}

/* Beside lines that spaces indent, a tab's width is anyone's guess. It stays, and is refused. */
static GString *
expand_indents (char *text)
{
  const bool is_mixed = indents_with_spaces (text);
  GString *expanded = g_string_new (NULL);
  for (const char *line = text, *end; *line != '\0'; line = end) {
    end = strchr (line, '\n') + 1;
    if (line[strspn (line, " ")] == '\t' && line[strspn (line, BLANKS)] == '#')
      line += strspn (line, BLANKS);
    for (; !is_mixed && *line == '\t'; line++)
      g_string_append (expanded, TAB_AS_SPACES);
    g_string_append_len (expanded, line, end - line);
  }
  return expanded;
}

/* Plain words above the first key become a comment. Above an indented line they are rather a key
 * that lacks its colon. */
static void
hide_title (GString *text)
{
  char *title = skip_to_content (text->str);
  if (!g_unichar_isalpha (g_utf8_get_char (title)) || title[strcspn (title, ":\n")] == ':')
    return;
  const char *next = skip_to_content (strchr (title, '\n') + 1);
  if (g_ascii_isalpha (*next) && next[strcspn (next, ":\n")] == ':')
    g_string_insert_c (text, title - text->str, '#');
}

GString *
pel_yaml_read_text (const char *path, GError **error)
{
  g_autoptr (PelTextReader) reader = pel_text_reader_open (path, error);
  if (reader == NULL)
    return NULL;
  g_autoptr (GString) text = g_string_new (NULL);
  GError *failure = NULL;
  size_t length = 0;
  for (char *line; (line = pel_text_reader_next (reader, &failure)) != NULL;) {
    length += strlen (line) + 1;
    /* OpenCV's directive is not YAML, and nor are the comments in its JSON. */
    if (g_ascii_strncasecmp (line, "%YAML", 5) != 0
        && !g_str_has_prefix (line + strspn (line, BLANKS), "// "))
      g_string_append (text, g_strchomp (line));
    g_string_append_c (text, '\n');
    if (!pel_yaml_check_size (length, path, error))
      return NULL;
  }
  if (failure != NULL) {
    g_propagate_error (error, failure);
    return NULL;
  }
  hide_title (text);
  return expand_indents (text->str);
}
