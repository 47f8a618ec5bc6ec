#include "devices/formats/yaml-file.h"

#include "estimator/text.h"

#include <glib/gi18n-lib.h>
#include <string.h>

#define MAX_KEYS 1024
#define MAX_DIRECTIVES 16
#define MAX_MERGES 1024 /* aliases can make a map hold itself */

struct PelYamlFile {
  char *path;
  yaml_document_t document;
  int root; /* the index of its node */
};

G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC (yaml_parser_t, yaml_parser_delete)

static void
start_parser (yaml_parser_t *parser, const char *text)
{
  if (!yaml_parser_initialize (parser))
    g_error ("out of memory");
  yaml_parser_set_input_string (parser, (const unsigned char *) text, strlen (text));
}

static bool
fail_syntax (const yaml_parser_t *parser, const char *path, GError **error)
{
  if (parser->error == YAML_READER_ERROR)
    return pel_format_fail (error, path, 0, _ ("This is not a YAML text file: %s."),
                            parser->problem);
  g_autofree char *context = parser->context == NULL
                                 ? g_strdup ("")
                                 : g_strdup_printf (_ (" %s from line %zu"), parser->context,
                                                    parser->context_mark.line + 1);
  return pel_format_fail (error, path, (int64_t) parser->problem_mark.line + 1,
                          _ ("This is not valid YAML: %s%s. Indent with spaces, put a space after "
                             "each colon, and close every bracket."),
                          parser->problem, context);
}

/* libyaml compares each directive with all before it, and only then reports any. */
static bool
check_directives (const char *text, const char *path, GError **error)
{
  int count = 0;
  for (const char *c = strstr (text, "%TAG"); c != NULL; c = strstr (c + 1, "%TAG"))
    if (++count > MAX_DIRECTIVES)
      return pel_format_fail (error, path, 0, _ ("The file exceeds the limit of %d directives."),
                              MAX_DIRECTIVES);
  return true;
}

/* Runs before the document is built, whose cost grows faster than its depth and its anchors. */
static bool
check_limits (const char *text, const char *path, GError **error)
{
  g_auto (yaml_parser_t) parser;
  start_parser (&parser, text);
  int depth = 0, anchors = 0, aliases = 0, values = 0, documents = 0;
  for (yaml_event_type_t type = YAML_NO_EVENT; type != YAML_STREAM_END_EVENT;) {
    yaml_event_t event;
    if (!yaml_parser_parse (&parser, &event))
      return fail_syntax (&parser, path, error);
    type = event.type;
    const int64_t line = (int64_t) event.start_mark.line + 1;
    const bool is_map = type == YAML_MAPPING_START_EVENT;
    const bool is_list = type == YAML_SEQUENCE_START_EVENT;
    anchors += (is_map && event.data.mapping_start.anchor != NULL)
               || (is_list && event.data.sequence_start.anchor != NULL)
               || (type == YAML_SCALAR_EVENT && event.data.scalar.anchor != NULL);
    yaml_event_delete (&event);
    aliases += type == YAML_ALIAS_EVENT;
    values += is_map || is_list || type == YAML_SCALAR_EVENT;
    documents += depth == 0 && (is_map || is_list);
    depth += is_map || is_list;
    depth -= type == YAML_MAPPING_END_EVENT || type == YAML_SEQUENCE_END_EVENT;
    if (depth > PEL_MAX_YAML_DEPTH || anchors > PEL_MAX_YAML_ANCHORS)
      return pel_format_fail (error, path, line,
                              _ ("The file exceeds the limit of %d levels or %d anchors."),
                              PEL_MAX_YAML_DEPTH, PEL_MAX_YAML_ANCHORS);
    if (aliases > PEL_MAX_YAML_ALIASES || values > PEL_MAX_YAML_VALUES)
      return pel_format_fail (error, path, line,
                              _ ("The file exceeds the limit of %d aliases or %d values."),
                              PEL_MAX_YAML_ALIASES, PEL_MAX_YAML_VALUES);
    if (documents > 1)
      return pel_format_fail (error, path, line,
                              _ ("A second document starts here. Remove the “---” above it."));
  }
  return true;
}

PelYamlFile *
pel_yaml_file_parse (const char *text, const char *name, GError **error)
{
  if (!pel_yaml_check_size (strlen (text), name, error) || !check_directives (text, name, error)
      || !check_limits (text, name, error))
    return NULL;
  g_auto (yaml_parser_t) parser;
  start_parser (&parser, text);
  g_autofree PelYamlFile *file = g_new0 (PelYamlFile, 1);
  if (!yaml_parser_load (&parser, &file->document)) {
    fail_syntax (&parser, name, error);
    return NULL;
  }
  file->path = g_strdup (name);
  file->root = 1;
  return g_steal_pointer (&file);
}

PelYamlFile *
pel_yaml_file_load (const char *path, GError **error)
{
  g_autoptr (GString) text = pel_yaml_read_text (path, error);
  return text != NULL ? pel_yaml_file_parse (text->str, path, error) : NULL;
}

void
pel_yaml_file_free (PelYamlFile *file)
{
  yaml_document_delete (&file->document);
  g_free (file->path);
  g_free (file);
}

static const char *
scalar_of (const yaml_node_t *node)
{
  return node->type == YAML_SCALAR_NODE ? (const char *) node->data.scalar.value : NULL;
}

static const yaml_node_t *
unless_null (const yaml_node_t *node)
{
  static const char *const nulls[] = { "", "~", "null", NULL };
  const bool is_null = node != NULL && node->type == YAML_SCALAR_NODE
                       && node->data.scalar.style == YAML_PLAIN_SCALAR_STYLE
                       && g_strv_contains (nulls, scalar_of (node));
  return is_null ? NULL : node;
}

PelYaml
pel_yaml_root (PelYamlFile *file)
{
  return (PelYaml){ file, unless_null (yaml_document_get_node (&file->document, file->root)), NULL,
                    0 };
}

const char *
pel_yaml_path (PelYaml yaml)
{
  return yaml.file->path;
}

bool
pel_yaml_is_map (PelYaml yaml)
{
  return yaml.node != NULL && yaml.node->type == YAML_MAPPING_NODE;
}

static bool
is_list (PelYaml yaml)
{
  return yaml.node != NULL && yaml.node->type == YAML_SEQUENCE_NODE;
}

int
pel_yaml_count (PelYaml yaml)
{
  if (pel_yaml_is_map (yaml))
    return (int) (yaml.node->data.mapping.pairs.top - yaml.node->data.mapping.pairs.start);
  if (is_list (yaml))
    return (int) (yaml.node->data.sequence.items.top - yaml.node->data.sequence.items.start);
  return 0;
}

PelYaml
pel_yaml_at (PelYaml yaml, int index)
{
  g_assert (yaml.node != NULL && index >= 0 && index < pel_yaml_count (yaml));
  yaml_document_t *document = &yaml.file->document;
  if (is_list (yaml)) {
    const yaml_node_t *item =
        yaml_document_get_node (document, yaml.node->data.sequence.items.start[index]);
    return (PelYaml){ yaml.file, item, yaml.key, (int64_t) item->start_mark.line + 1 };
  }
  const yaml_node_pair_t pair = yaml.node->data.mapping.pairs.start[index];
  const yaml_node_t *key = yaml_document_get_node (document, pair.key);
  const char *name = scalar_of (key);
  return (PelYaml){ yaml.file, unless_null (yaml_document_get_node (document, pair.value)),
                    name != NULL ? name : "", (int64_t) key->start_mark.line + 1 };
}

PelYaml
pel_yaml_get (PelYaml map, const char *key)
{
  for (int i = 0; pel_yaml_is_map (map) && i < pel_yaml_count (map); i++)
    if (g_ascii_strcasecmp (pel_yaml_at (map, i).key, key) == 0)
      return pel_yaml_at (map, i);
  return (PelYaml){ map.file, NULL, key, map.line };
}

bool
pel_yaml_has (PelYaml map, const char *key)
{
  return pel_yaml_get (map, key).node != NULL;
}

PelYaml
pel_yaml_matrix (PelYaml yaml)
{
  if (pel_yaml_has (yaml, "data"))
    yaml.node = pel_yaml_get (yaml, "data").node;
  return yaml;
}

static bool
check_key (PelYaml entry, const char *const *keys, GError **error)
{
  g_autofree char *lower = g_ascii_strdown (entry.key, (gssize) strnlen (entry.key, 100));
  if (g_strv_contains (keys, lower))
    return true;
  g_autofree char *valid = g_strjoinv (", ", (char **) keys);
  return pel_yaml_fail (entry, error,
                        _ ("Unknown key “%.60s”. Did you mean “%s”? The keys here are: %s."),
                        entry.key, pel_text_nearest (lower, keys), valid);
}

bool
pel_yaml_check_map (PelYaml map, const char *const *keys, GError **error)
{
  if (map.node != NULL && !pel_yaml_is_map (map))
    return map.key == NULL
               ? pel_yaml_fail (map, error, _ ("Expected lines of the form “key: value”."))
               : pel_yaml_fail (map, error, _ ("“%s” needs indented “key: value” lines below it."),
                                map.key);
  if (pel_yaml_count (map) > MAX_KEYS)
    return pel_yaml_fail (map, error, _ ("There are more than %d keys."), MAX_KEYS);
  for (int i = 0; i < pel_yaml_count (map); i++) {
    const PelYaml entry = pel_yaml_at (map, i);
    if (keys != NULL && !check_key (entry, keys, error))
      return false;
    const PelYaml first = pel_yaml_get (map, entry.key);
    if (first.node != entry.node)
      return pel_yaml_fail (entry, error, _ ("“%.60s” is also on line %lld. Keep one of them."),
                            entry.key, (long long) first.line);
  }
  return true;
}

bool
pel_yaml_check_either (PelYaml map, const char *one, const char *other, GError **error)
{
  const PelYaml second = pel_yaml_get (map, other);
  return pel_yaml_get (map, one).node == NULL || second.node == NULL
         || pel_yaml_fail (second, error, _ ("Give “%s” or “%s”, not both."), one, other);
}

static bool
require (PelYaml yaml, GError **error)
{
  return yaml.node != NULL || pel_yaml_fail (yaml, error, _ ("“%s” is missing."), yaml.key);
}

const char *
pel_yaml_text (PelYaml yaml, GError **error)
{
  if (!require (yaml, error))
    return NULL;
  if (scalar_of (yaml.node) == NULL)
    pel_yaml_fail (yaml, error, _ ("“%s” needs a single value."), yaml.key);
  return scalar_of (yaml.node);
}

bool
pel_yaml_number (PelYaml yaml, double *value, GError **error)
{
  const char *text = pel_yaml_text (yaml, error);
  return text != NULL
         && (pel_text_to_double (text, value)
             || pel_yaml_fail (yaml, error, _ ("“%s” has “%.40s”, which is not a finite number."),
                               yaml.key, text));
}

/* Overriding. Nodes are named by index, because adding one moves them all. */

static int
added (int index)
{
  if (index == 0)
    g_error ("out of memory");
  return index;
}

static void
copy_node (yaml_document_t *to, const yaml_node_t *node)
{
  int index;
  if (node->type == YAML_SCALAR_NODE) {
    index = added (
        yaml_document_add_scalar (to, NULL, node->data.scalar.value, -1, node->data.scalar.style));
  } else if (node->type == YAML_SEQUENCE_NODE) {
    index = added (yaml_document_add_sequence (to, NULL, YAML_ANY_SEQUENCE_STYLE));
  } else {
    index = added (yaml_document_add_mapping (to, NULL, YAML_ANY_MAPPING_STYLE));
  }
  yaml_document_get_node (to, index)->start_mark = node->start_mark;
}

static void
copy_children (yaml_document_t *to, int index, const yaml_node_t *node)
{
  if (node->type == YAML_SEQUENCE_NODE)
    for (const int *item = node->data.sequence.items.start; item < node->data.sequence.items.top;
         item++)
      added (yaml_document_append_sequence_item (to, index, *item));
  if (node->type == YAML_MAPPING_NODE)
    for (const yaml_node_pair_t *pair = node->data.mapping.pairs.start;
         pair < node->data.mapping.pairs.top; pair++)
      added (yaml_document_append_mapping_pair (to, index, pair->key, pair->value));
}

static PelYaml
place_of (PelYamlFile *file, int index)
{
  return (PelYaml){ file, yaml_document_get_node (&file->document, index), "", 0 };
}

static bool
can_merge (PelYaml base, PelYaml over)
{
  const yaml_node_t *old = pel_yaml_get (base, "kind").node,
                    *new = pel_yaml_get (over, "kind").node;
  return pel_yaml_is_map (base) && pel_yaml_is_map (over)
         && MAX (pel_yaml_count (base), pel_yaml_count (over)) <= MAX_KEYS
         && (old == NULL || new == NULL || g_strcmp0 (scalar_of (old), scalar_of (new)) == 0);
}

static yaml_node_pair_t *
pairs_of (PelYamlFile *file, int map)
{
  return place_of (file, map).node->data.mapping.pairs.start;
}

static int
merge (PelYamlFile *file, int base, int over, int *budget) /* NOLINT(misc-no-recursion) */
{
  yaml_document_t *document = &file->document;
  if (--*budget < 0 || !can_merge (place_of (file, base), place_of (file, over)))
    return over;
  const int merged = added (yaml_document_add_mapping (document, NULL, YAML_ANY_MAPPING_STYLE));
  const int kept = pel_yaml_count (place_of (file, base));
  copy_children (document, merged, place_of (file, base).node);
  for (int i = 0; i < pel_yaml_count (place_of (file, over)); i++) {
    yaml_node_pair_t pair = pairs_of (file, over)[i];
    const char *key = pel_yaml_at (place_of (file, over), i).key;
    int j = 0;
    while (j < kept && g_ascii_strcasecmp (pel_yaml_at (place_of (file, base), j).key, key) != 0)
      j++;
    if (j == kept) {
      added (yaml_document_append_mapping_pair (document, merged, pair.key, pair.value));
    } else {
      pair.value = merge (file, pairs_of (file, base)[j].value, pair.value, budget);
      pairs_of (file, merged)[j] = pair;
    }
  }
  return merged;
}

/* A map of one entry, whose key is on the value's line. */
static int
wrap (yaml_document_t *document, const char *key, int value)
{
  const int map = added (yaml_document_add_mapping (document, NULL, YAML_ANY_MAPPING_STYLE));
  const int name = added (yaml_document_add_scalar (document, NULL, (const yaml_char_t *) key, -1,
                                                    YAML_PLAIN_SCALAR_STYLE));
  yaml_document_get_node (document, name)->start_mark =
      yaml_document_get_node (document, value)->start_mark;
  yaml_document_get_node (document, map)->start_mark =
      yaml_document_get_node (document, value)->start_mark;
  added (yaml_document_append_mapping_pair (document, map, name, value));
  return map;
}

PelYamlFile *
pel_yaml_file_override (const PelYamlFile *file, const char *keys, PelYaml value)
{
  PelYamlFile *copy = g_new0 (PelYamlFile, 1);
  copy->path = g_strdup (file->path);
  copy->root = file->root;
  added (yaml_document_initialize (&copy->document, NULL, NULL, NULL, true, true));
  const yaml_node_t *nodes = file->document.nodes.start;
  const int count = (int) (file->document.nodes.top - nodes);
  for (int i = 0; i < count; i++)
    copy_node (&copy->document, &nodes[i]);
  for (int i = 0; i < count; i++)
    copy_children (&copy->document, i + 1, &nodes[i]);
  if (value.node == NULL)
    return copy;

  int over = (int) (value.node - value.file->document.nodes.start) + 1, budget = MAX_MERGES;
  g_auto (GStrv) path = g_strsplit (keys, "/", PEL_MAX_YAML_DEPTH);
  for (guint i = g_strv_length (path); i > 0; i--)
    over = wrap (&copy->document, path[i - 1], over);
  copy->root = merge (copy, copy->root, over, &budget);
  return copy;
}
