#include "app/program/usage.h"
#include "devices/simulator/scenario.h"
#include "estimator/estimator.h"

/* Appends plain text, so that roff prints it as it is. */
static void
append_text (GString *roff, const char *text)
{
  g_string_append (roff, "\\&");
  for (const char *c = text; *c != '\0'; c = g_utf8_next_char (c)) {
    const gunichar letter = g_utf8_get_char (c);
    if (letter == '\\')
      g_string_append (roff, "\\e");
    else if (letter == '-')
      g_string_append (roff, "\\-");
    else if (letter == '\n')
      g_string_append_c (roff, ' ');
    else if (letter < 0x80)
      g_string_append_c (roff, *c);
    else
      g_string_append_printf (roff, "\\[u%04X]", letter);
  }
}

/* A name in bold, and any placeholder in italics. */
static void
append_term (GString *roff, const char *prefix, const char *name, const char *placeholder)
{
  g_string_append_printf (roff, "\\fB%s", prefix);
  append_text (roff, name);
  if (placeholder != NULL) {
    g_string_append (roff, " \\fI");
    append_text (roff, placeholder);
  }
  g_string_append (roff, "\\fR\n");
}

static void
append_sentence (GString *roff, const char *text)
{
  append_text (roff, text);
  g_string_append (roff, g_str_has_suffix (text, ".") ? "\n" : ".\n");
}

static void
append_item (GString *roff, const char *prefix, const char *name, const char *placeholder,
             const char *meaning)
{
  g_string_append (roff, ".TP\n");
  append_term (roff, prefix, name, placeholder);
  append_sentence (roff, meaning);
}

static void
append_options (GString *roff, const GOptionEntry *option)
{
  for (; option != NULL && option->long_name != NULL; option++) {
    if (!pel_option_is_listed (option))
      continue;
    g_autofree char *prefix = option->short_name != '\0'
                                  ? g_strdup_printf ("\\-%c, \\-\\-", option->short_name)
                                  : g_strdup ("\\-\\-");
    append_item (roff, prefix, option->long_name, option->arg_description, option->description);
  }
}

static void
append_usage (GString *roff, const PelProgram *program)
{
  append_options (roff, program->common_options);
  if (program->usages[0].command != NULL)
    g_string_append (roff, ".SH COMMANDS\n");
  for (size_t i = 0; i < program->usage_count; i++) {
    const PelUsage *usage = &program->usages[i];
    if (usage->command != NULL) {
      g_string_append (roff, ".SS ");
      append_term (roff, "", usage->command, usage->operand);
      append_sentence (roff, usage->summary);
    }
    append_options (roff, usage->options);
  }
}

static void
append_estimators (GString *roff, const PelProgram *program)
{
  for (size_t i = 0; pel_method_at (i) != NULL; i++)
    append_item (roff, "", pel_method_at (i)->name, NULL, pel_method_at (i)->summary);
}

static void
append_demos (GString *roff, const PelProgram *program)
{
  for (size_t i = 0; i < pel_demo_count (); i++)
    append_item (roff, PEL_DEMO_PREFIX, pel_demo_at (i)->name, NULL, pel_demo_at (i)->summary);
}

static void
append_parameters (GString *roff, const PelProgram *program)
{
  for (PelParamId id = 0; id < PEL_PARAM_COUNT; id++) {
    const PelParamInfo *info = pel_param_info (id);
    append_item (roff, "", info->key, info->unit[0] != '\0' ? info->unit : NULL, info->help);
  }
}

char *
pel_program_write_man_page (const PelProgram *program, const char *template_path, GError **error)
{
  static const struct {
    const char *line;
    void (*append) (GString *roff, const PelProgram *program);
  } sections[] = {
    { "%USAGE%\n", append_usage },
    { "%ESTIMATORS%\n", append_estimators },
    { "%DEMOS%\n", append_demos },
    { "%PARAMETERS%\n", append_parameters },
  };
  g_autofree char *template = NULL;
  if (!g_file_get_contents (template_path, &template, NULL, error))
    return NULL;
  GString *page = g_string_new (template);
  for (size_t i = 0; i < G_N_ELEMENTS (sections); i++) {
    g_autoptr (GString) roff = g_string_new (NULL);
    sections[i].append (roff, program);
    g_string_replace (page, sections[i].line, roff->str, 1);
  }
  return g_string_free (page, false);
}
