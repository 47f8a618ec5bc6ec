#include "devices/formats/opencv-xml.h"

#include "devices/formats/yaml-file.h"

#include <glib/gi18n-lib.h>
#include <string.h>

#define BLANKS " \t\n"
#define WORD_CHARACTERS G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "+-._" BLANKS

typedef struct {
  GString *yaml, *content; /* the text since the last tag */
  int line, depth;
  bool is_leaf; /* whether the last tag opened an element */
} Conversion;

bool
pel_opencv_xml_matches (const char *text)
{
  return text[strspn (text, BLANKS)] == '<' && strstr (text, "<opencv_storage") != NULL;
}

static void
start_element (GMarkupParseContext *context, const char *name, const char **attributes,
               const char **values, void *data, GError **error)
{
  Conversion *conversion = data;
  if (++conversion->depth > PEL_MAX_YAML_DEPTH) {
    g_set_error (error, G_MARKUP_ERROR, G_MARKUP_ERROR_INVALID_CONTENT,
                 _ ("It exceeds the limit of %d levels."), PEL_MAX_YAML_DEPTH);
    return;
  }
  if (conversion->is_leaf)
    g_string_append_c (conversion->yaml, '{');
  int line, column;
  g_markup_parse_context_get_position (context, &line, &column);
  /* The parser has already stepped onto the line break that follows a tag. */
  for (line -= column == 1; conversion->line < line; conversion->line++)
    g_string_append_c (conversion->yaml, '\n');
  if (conversion->depth > 1)
    g_string_append_printf (conversion->yaml, " \"%s\": ", name);
  g_string_truncate (conversion->content, 0);
  conversion->is_leaf = true;
}

/* Several words are a list, and so is a matrix's data. */
static void
append_leaf (GString *yaml, const char *name, char *content)
{
  g_strstrip (g_strcanon (content, WORD_CHARACTERS, ' '));
  const bool is_list = strpbrk (content, BLANKS) != NULL || g_str_equal (name, "data");
  g_string_append (yaml, is_list ? "[" : *content == '\0' ? "~" : "");
  char *rest = NULL;
  for (char *word = strtok_r (content, BLANKS, &rest); word != NULL;
       word = strtok_r (NULL, BLANKS, &rest))
    g_string_append_printf (yaml, "\"%s\"%s", word, is_list ? "," : "");
  g_string_append (yaml, is_list ? "]" : "");
}

static void
end_element (GMarkupParseContext *context, const char *name, void *data, GError **error)
{
  Conversion *conversion = data;
  if (conversion->is_leaf)
    append_leaf (conversion->yaml, name, conversion->content->str);
  else
    g_string_append_c (conversion->yaml, '}');
  if (--conversion->depth > 0)
    g_string_append_c (conversion->yaml, ',');
  conversion->is_leaf = false;
}

static void
add_text (GMarkupParseContext *context, const char *text, gsize length, void *data, GError **error)
{
  g_string_append_len (((Conversion *) data)->content, text, (gssize) length);
}

char *
pel_opencv_xml_to_yaml (const char *text, const char *path, GError **error)
{
  static const GMarkupParser parser = { start_element, end_element, add_text, NULL, NULL };
  g_autoptr (GString) yaml = g_string_new (NULL), content = g_string_new (NULL);
  Conversion conversion = { .yaml = yaml, .content = content, .line = 1 };
  g_autoptr (GMarkupParseContext) context =
      g_markup_parse_context_new (&parser, 0, &conversion, NULL);
  g_autoptr (GError) cause = NULL;
  if (g_markup_parse_context_parse (context, text, -1, &cause)
      && g_markup_parse_context_end_parse (context, &cause))
    return g_string_free (g_steal_pointer (&yaml), false);
  pel_format_fail (error, path, 0, _ ("This is not valid XML. %s"), cause->message);
  return NULL;
}
