#include "app/program/usage.h"
#include "devices/protocols/protocol.h"
#include "devices/simulator/scenario-file.h"
#include "devices/simulator/scenario.h"
#include "estimator/estimator.h"

typedef struct {
  const char *typed; /* the last argument, unquoted */
  size_t value_at;   /* where in it the value begins, after any "--option=" */
  size_t kept;       /* how much of it the shell will not replace */
  const char *kind;
  GString *lines;
} Answer;

/* Splits as the shell does, but a quote may be open, and the last word may be empty. */
static GStrv
split_line (const char *line, size_t length)
{
  g_autoptr (GStrvBuilder) words = g_strv_builder_new ();
  g_autoptr (GString) word = g_string_new (NULL);
  char quote = '\0';
  for (size_t i = 0; i < length; i++) {
    const char c = line[i];
    if (c == '\\' && quote != '\'') {
      if (++i < length)
        g_string_append_c (word, line[i]);
    } else if (c == quote) {
      quote = '\0';
    } else if (quote == '\0' && (c == '"' || c == '\'')) {
      quote = c;
    } else if (quote != '\0' || !g_ascii_isspace (c)) {
      g_string_append_c (word, c);
    } else if (i > 0 && (word->len > 0 || !g_ascii_isspace (line[i - 1]))) {
      g_strv_builder_add (words, word->str);
      g_string_truncate (word, 0);
    }
  }
  g_strv_builder_add (words, word->str);
  return g_strv_builder_end (words);
}

/* Offers the value that the two parts make, if it begins with what was typed. */
static void
offer (Answer *answer, const char *first, const char *second)
{
  g_autofree char *whole =
      g_strdup_printf ("%.*s%s%s", (int) answer->value_at, answer->typed, first, second);
  if (g_str_has_prefix (whole, answer->typed))
    g_string_append_printf (answer->lines, "%s\n", whole + answer->kept);
}

static const char *
typed_value (const Answer *answer)
{
  return answer->typed + answer->value_at;
}

static void
offer_sources (Answer *answer)
{
  answer->kind = "files";
  if (!g_str_has_prefix (typed_value (answer), PEL_DEMO_PREFIX)) {
    offer (answer, PEL_DEMO_PREFIX, "");
    return;
  }
  answer->kind = "words";
  for (size_t i = 0; i < pel_demo_count (); i++)
    offer (answer, PEL_DEMO_PREFIX, pel_demo_at (i)->name);
}

static void
offer_experiments (Answer *answer)
{
  answer->kind = "files";
  g_auto (GStrv) names = pel_scenario_file_names ();
  for (size_t i = 0; names[i] != NULL; i++)
    offer (answer, names[i], "");
}

static void
offer_assignments (Answer *answer)
{
  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++) {
    const PelParamInfo *info = pel_param_info (id);
    g_autofree char *key = g_strconcat (info->key, "=", NULL);
    if (!g_str_has_prefix (typed_value (answer), key))
      offer (answer, key, "");
    else if (info->scale == PEL_SCALE_SWITCH || info->scale == PEL_SCALE_CHOICE)
      for (int i = 0; i <= (int) info->maximum; i++) {
        g_autofree char *choice = pel_param_format (id, i);
        offer (answer, key, choice);
      }
  }
}

static void
offer_for_placeholder (Answer *answer, const char *placeholder)
{
  static const char *const not_paths[] = { "FORMAT",  "HZ", "K/N",   "N", "NAME",
                                           "QUALITY", "S",  "TOPIC", NULL };
  if (strchr (placeholder, '|') != NULL) {
    g_auto (GStrv) choices = g_strsplit (placeholder, "|", -1);
    for (size_t i = 0; choices[i] != NULL; i++)
      offer (answer, choices[i], "");
  } else if (g_str_has_prefix (placeholder, "KEY")) {
    for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++)
      offer (answer, pel_param_info (id)->key, "");
  } else if (strstr (placeholder, "SOURCE") != NULL) {
    offer_sources (answer);
  } else if (g_str_equal (placeholder, "SPEC")) {
    answer->kind = "files";
    offer (answer, "chessboard:", "");
    offer (answer, "aprilgrid:", "");
    offer (answer, "rectangle:", "");
  } else if (g_str_equal (placeholder, "DIR")) {
    answer->kind = "folders";
  } else if (!g_strv_contains (not_paths, placeholder) && strchr (placeholder, ',') == NULL) {
    answer->kind = "files";
  }
}

static void
offer_for_option (Answer *answer, const GOptionEntry *option)
{
  const char *name = option->long_name;
  if (g_str_equal (name, "set"))
    offer_assignments (answer);
  else if (g_str_equal (name, "estimator"))
    for (size_t i = 0; pel_method_at (i) != NULL; i++)
      offer (answer, pel_method_at (i)->name, "");
  else if (g_str_equal (name, "protocol"))
    for (size_t i = 0; pel_protocol_at (i) != NULL; i++)
      offer (answer, pel_protocol_at (i)->name, "");
  else if (g_str_equal (name, "model"))
    for (PelLens lens = 0; lens <= PEL_LENS_EQUIDISTANT; lens++)
      offer (answer, pel_lens_name (lens), "");
  else if (option->arg_description != NULL && !g_str_equal (name, "option")) /* a protocol's keys */
    offer_for_placeholder (answer, option->arg_description);
}

static void
offer_for_operand (Answer *answer, const PelUsage *usage, guint index)
{
  g_auto (GStrv) placeholders = g_strsplit (usage->operand != NULL ? usage->operand : "", " ", -1);
  if (g_strcmp0 (usage->command, "experiment") == 0) {
    if (index == 0)
      offer_experiments (answer);
    else
      answer->kind = "folders"; /* the shards to merge */
  } else if (g_strcmp0 (usage->command, "info") == 0 && index == 0) {
    offer_sources (answer);
  } else if (index < g_strv_length (placeholders)) {
    offer_for_placeholder (answer, placeholders[index]);
  }
}

/* The visible options of a usage, as GOptionEntry pointers. */
static GPtrArray *
list_options (const PelProgram *program, const PelUsage *usage)
{
  GPtrArray *options = g_ptr_array_new ();
  const GOptionEntry *const tables[] = { usage->options, program->common_options };
  for (size_t i = 0; i < G_N_ELEMENTS (tables); i++)
    for (const GOptionEntry *entry = tables[i]; entry != NULL && entry->long_name != NULL; entry++)
      if (pel_option_is_listed (entry))
        g_ptr_array_add (options, (gpointer) entry);
  return options;
}

/* The option that `word` names, as "--name" or "--name=…", if it takes a value. */
static const GOptionEntry *
find_valued_option (const GPtrArray *options, const char *word)
{
  if (!g_str_has_prefix (word, "--"))
    return NULL;
  g_autofree char *name = g_strndup (word + 2, strcspn (word + 2, "="));
  for (guint i = 0; i < options->len; i++) {
    const GOptionEntry *option = options->pdata[i];
    if (option->arg != G_OPTION_ARG_NONE && g_str_equal (option->long_name, name))
      return option;
  }
  return NULL;
}

/* `words` follow the command, and end with the one being typed. */
static void
complete_usage (Answer *answer, const PelProgram *program, const PelUsage *usage, char **words)
{
  g_autoptr (GPtrArray) options = list_options (program, usage);
  const GOptionEntry *pending = NULL;
  guint operand_count = 0;
  for (; words[1] != NULL; words++) {
    if (pending == NULL && words[0][0] != '-')
      operand_count++;
    const bool may_take_next = pending == NULL && strchr (words[0], '=') == NULL;
    pending = may_take_next ? find_valued_option (options, words[0]) : NULL;
  }

  const char *equals = strchr (answer->typed, '=');
  if (pending == NULL && equals != NULL
      && (pending = find_valued_option (options, answer->typed)) != NULL)
    answer->value_at = (size_t) (equals - answer->typed) + 1;
  if (pending != NULL) {
    offer_for_option (answer, pending);
    return;
  }
  if (answer->typed[0] != '-')
    offer_for_operand (answer, usage, operand_count);
  if (answer->lines->len == 0 && g_str_equal (answer->kind, "words"))
    for (guint i = 0; i < options->len; i++)
      offer (answer, "--", ((const GOptionEntry *) options->pdata[i])->long_name);
}

static void
complete_command (Answer *answer, const PelProgram *program, char **words)
{
  words += words[1] != NULL && g_str_equal (words[0], "--json");
  for (size_t i = 0; i < program->usage_count; i++) {
    const PelUsage *usage = &program->usages[i];
    if (words[1] == NULL)
      offer (answer, usage->command, "");
    else if (g_str_equal (words[0], usage->command))
      complete_usage (answer, program, usage, words + 1);
  }
  if (words[1] == NULL && answer->typed[0] == '-') {
    offer (answer, "--help", "");
    offer (answer, "--version", "");
  }
}

char *
pel_program_complete (const PelProgram *program, const char *line, const char *word)
{
  const size_t length = strlen (line);
  g_auto (GStrv) words = split_line (line, length);
  g_auto (GStrv) kept_words =
      split_line (line, length - (g_str_has_suffix (line, word) ? strlen (word) : 0));
  const guint last = g_strv_length (words) - 1;
  g_autoptr (GString) lines = g_string_new (NULL);
  Answer answer = {
    .typed = words[last],
    .kept = g_strv_length (kept_words) > last ? strlen (kept_words[last]) : 0,
    .kind = "words",
    .lines = lines,
  };
  if (last > 0 && program->usages[0].command != NULL)
    complete_command (&answer, program, words + 1);
  else if (last > 0)
    complete_usage (&answer, program, program->usages, words + 1);
  return g_strdup_printf ("%s\n%s\n%s", answer.kind, typed_value (&answer), lines->str);
}
