/* Lists of numbers in YAML, also as they are typed where the decimal mark is a comma. */
#include "devices/formats/yaml-file.h"
#include "estimator/text.h"

#include <glib/gi18n-lib.h>
#include <string.h>

typedef struct {
  double *values;
  int count, most; /* counting stops at one past `most` */
} Numbers;

static bool
is_list (PelYaml yaml)
{
  return yaml.node != NULL && yaml.node->type == YAML_SEQUENCE_NODE;
}

static const char *
text_at (PelYaml list, int index)
{
  const char *text = pel_yaml_text (pel_yaml_at (list, index), NULL);
  return text != NULL ? text : "";
}

/* YAML has cut "[1,5; 2,5]" at its commas. Joins it again; NULL if it has no semicolon. */
static char *
join_at_commas (PelYaml list, int most)
{
  g_autoptr (GString) text = g_string_new (NULL);
  if (pel_yaml_count (list) > most + 1)
    return NULL;
  for (int i = 0; i < pel_yaml_count (list); i++)
    g_string_append_printf (text, "%s%s", i > 0 ? "," : "", text_at (list, i));
  return strchr (text->str, ';') != NULL ? g_string_free (g_steal_pointer (&text), false) : NULL;
}

static bool
add_parted (PelYaml list, const char *text, Numbers *numbers, GError **error)
{
  g_auto (GStrv) words = g_strsplit (text, ";", numbers->most + 1);
  for (char **word = words; *word != NULL && numbers->count <= numbers->most; word++)
    if (numbers->count++ < numbers->most
        && !pel_text_to_double (*word, &numbers->values[numbers->count - 1]))
      return pel_yaml_fail (list, error, _ ("“%s” has “%.40s”, which is not a finite number."),
                            list.key, g_strstrip (*word));
  return true;
}

static bool
add_item (PelYaml item, Numbers *numbers, GError **error)
{
  return numbers->count++ >= numbers->most
         || pel_yaml_number (item, &numbers->values[numbers->count - 1], error);
}

static bool
add_list (PelYaml list, bool may_nest, Numbers *numbers, /* NOLINT(misc-no-recursion) */
          GError **error)
{
  g_autofree char *joined = join_at_commas (list, numbers->most);
  if (joined != NULL)
    return add_parted (list, joined, numbers, error);
  for (int i = 0; i < pel_yaml_count (list) && numbers->count <= numbers->most; i++) {
    const PelYaml item = pel_yaml_at (list, i);
    if (!(may_nest && is_list (item) ? add_list (item, false, numbers, error)
                                     : add_item (item, numbers, error)))
      return false;
  }
  return true;
}

/* "[-0,28, 0, 0, 0]" is five numbers to YAML. Where the count is free, only the spacing tells. */
static bool
has_decimal_comma (PelYaml list)
{
  bool has_tight = false, has_spaced = false;
  for (int i = 1; i < pel_yaml_count (list); i++) {
    const yaml_node_t *left = pel_yaml_at (list, i - 1).node, *right = pel_yaml_at (list, i).node;
    const char *whole = text_at (list, i - 1), *fraction = text_at (list, i);
    if (right->start_mark.index != left->end_mark.index + 1)
      has_spaced = true;
    else if (strchr (whole, '.') == NULL && g_ascii_isdigit (*fraction)
             && strchr (fraction, '.') == NULL && !g_str_equal (fraction, "0"))
      has_tight = true;
    if (strchr (whole, ';') != NULL || strchr (fraction, ';') != NULL)
      return false;
  }
  return has_tight && has_spaced;
}

bool
pel_yaml_numbers (PelYaml yaml, int least, int most, double *values, GError **error)
{
  if (yaml.node == NULL)
    return pel_yaml_fail (yaml, error, _ ("“%s” is missing."), yaml.key);
  memset (values, 0, most * sizeof *values);
  Numbers numbers = { .values = values, .most = most };
  if (is_list (yaml) && !add_list (yaml, true, &numbers, error))
    return false;
  if (is_list (yaml) && numbers.count >= least && numbers.count <= most
      && (least == most || !has_decimal_comma (yaml)))
    return true;
  g_autofree char *wanted =
      least == most ? g_strdup_printf ("%d", most) : g_strdup_printf (_ ("%d to %d"), least, most);
  return pel_yaml_fail (yaml, error,
                        _ ("“%s” needs %s numbers in brackets, with decimal points and separated "
                           "by commas, or with decimal commas and separated by semicolons."),
                        yaml.key, wanted);
}
