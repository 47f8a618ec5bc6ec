#include "app/cli/cli.h"
#include "app/program/folders.h"
#include "app/program/usage.h"
#include "devices/location.h"
#include "estimator/text.h"

#include <errno.h>
#include <glib/gi18n-lib.h>
#include <stdio.h>

static const PelCommand *const commands[] = {
  &pel_command_run,    &pel_command_record, &pel_command_experiment, &pel_command_convert,
  &pel_command_info,   &pel_command_serve,  &pel_command_devices,    &pel_command_calibrate,
  &pel_command_target, &pel_command_check,  &pel_command_allan,      &pel_command_tune,
  &pel_command_sweep,  &pel_command_params,
};

static gboolean wants_json, wants_help;

static const GOptionEntry common_options[] = {
  { "json", 0, 0, G_OPTION_ARG_NONE, &wants_json, N_ ("Print the result as one JSON object"),
    NULL },
  { "help", 'h', 0, G_OPTION_ARG_NONE, &wants_help, N_ ("Print this help"), NULL },
  G_OPTION_ENTRY_NULL,
};

static PelLocation choices;

static const GOptionEntry source_options[] = {
  PEL_LOCATION_OPTION_ENTRIES (choices),
  G_OPTION_ENTRY_NULL,
};

/* Its first argument may be a recording. */
static bool
takes_source (const PelCommand *command)
{
  return command == &pel_command_info
         || (command->operand != NULL && strstr (command->operand, "SOURCE") != NULL);
}

/* Its own options, and those that choose within a recording. */
static GOptionEntry *
options_of (const PelCommand *command)
{
  GArray *all = g_array_new (true, true, sizeof (GOptionEntry));
  for (const GOptionEntry *own = command->options; own != NULL && own->long_name != NULL; own++)
    g_array_append_vals (all, own, 1);
  if (takes_source (command))
    g_array_append_vals (all, source_options, G_N_ELEMENTS (source_options) - 1);
  return (GOptionEntry *) g_array_free (all, false);
}

static void
describe_commands (GString *text)
{
  g_string_append (text, _ ("Usage:\n  pelorus-cli COMMAND [OPTION...]\n\n"
                            "Estimates the motion of a camera-IMU rig.\n\nCommands:\n"));
  for (size_t i = 0; i < G_N_ELEMENTS (commands); i++) {
    g_autofree char *usage = g_strjoin (" ", commands[i]->name, commands[i]->operand, NULL);
    g_string_append_printf (text, "  %-28s%s\n", usage, _ (commands[i]->summary));
  }
  g_string_append (text, _ ("\nOptions:\n"
                            "  --json        Print the result as one JSON object\n"
                            "  --version     Print the version\n"
                            "  -h, --help    Print this, or after a command its options\n\n"
                            "Exit status: 0 done, 1 could not, 2 wrong usage.\n"));
}

static const PelCommand *
find_command (const char *name, GError **error)
{
  g_autoptr (GString) names = g_string_new (NULL);
  for (size_t i = 0; i < G_N_ELEMENTS (commands); i++) {
    if (g_strcmp0 (name, commands[i]->name) == 0)
      return commands[i];
    g_string_append_printf (names, "%s%s", i > 0 ? ", " : "", commands[i]->name);
  }
  if (name == NULL)
    g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED, _ ("Give a command: %s."),
                 names->str);
  else
    g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED,
                 _ ("There is no command “%s”. The commands are: %s."), name, names->str);
  return NULL;
}

/* `arguments` begin with the command's name. */
static bool
run_command (const PelCommand *command, GStrv *arguments, PelReport *report, GError **error)
{
  g_autofree char *program = g_strconcat ("pelorus-cli ", command->name, NULL);
  g_set_prgname (program);
  g_auto (GStrv) operands = NULL;
  const GOptionEntry remaining[] = {
    { G_OPTION_REMAINING, 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &operands, NULL, NULL },
    G_OPTION_ENTRY_NULL,
  };
  g_autoptr (GOptionContext) context = g_option_context_new (command->operand);
  g_option_context_set_summary (context, _ (command->summary));
  g_option_context_set_help_enabled (context, false);
  g_autofree GOptionEntry *options = options_of (command);
  g_option_context_add_main_entries (context, options, GETTEXT_PACKAGE);
  g_option_context_add_main_entries (context, common_options, GETTEXT_PACKAGE);
  g_option_context_add_main_entries (context, remaining, NULL);
  if (!g_option_context_parse_strv (context, arguments, error))
    return false;
  if (wants_help) {
    g_autofree char *text = g_option_context_get_help (context, true, NULL);
    g_string_append (report->text, text);
    return true;
  }

  if (operands != NULL && !pel_location_add_flags (operands, &choices, error))
    return false;
  if (command->run_list != NULL)
    return command->run_list (operands != NULL ? (const char *const *) operands
                                               : (const char *const[]){ NULL },
                              report, error);
  const guint count = operands != NULL ? g_strv_length (operands) : 0;
  const guint wanted = command->run_pair != NULL ? 2 : command->operand != NULL;
  if (count < wanted)
    g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED,
                 wanted == 1 ? _ ("“%s” needs a %s.") : _ ("“%s” needs %s."), command->name,
                 command->operand);
  else if (count > wanted)
    g_set_error (error, G_OPTION_ERROR, G_OPTION_ERROR_FAILED,
                 _ ("Unexpected argument “%s”. Put quotes around a path with spaces."),
                 operands[wanted]);
  else if (count == 2)
    return command->run_pair (operands[0], operands[1], report, error);
  return count == wanted && command->run (count > 0 ? operands[0] : NULL, report, error);
}

static bool
dispatch (char **argv, PelReport *report, GError **error)
{
  PelUsage usages[G_N_ELEMENTS (commands)];
  g_autoptr (GPtrArray) options = g_ptr_array_new_with_free_func (g_free);
  for (size_t i = 0; i < G_N_ELEMENTS (commands); i++) {
    g_ptr_array_add (options, options_of (commands[i]));
    usages[i] = (PelUsage){ commands[i]->name, commands[i]->operand, commands[i]->summary,
                            options->pdata[i] };
  }
  const PelProgram program = { usages, G_N_ELEMENTS (usages), common_options };
  if (pel_program_is_asked (argv))
    return pel_program_answer (&program, argv, error);

  argv += g_strcmp0 (argv[0], "--json") == 0;
  if (g_strcmp0 (argv[0], "--version") == 0) {
    g_string_append (report->text, "pelorus-cli " PEL_VERSION "\n");
    json_object_set_string_member (report->json, "version", PEL_VERSION);
    return true;
  }
  if (argv[0] != NULL
      && g_strv_contains ((const char *[]){ "--help", "-h", "help", NULL }, argv[0])) {
    describe_commands (report->text);
    return true;
  }
  const PelCommand *command = find_command (argv[0], error);
  g_auto (GStrv) arguments = g_strdupv (argv);
  return command != NULL && run_command (command, &arguments, report, error);
}

static PelExit
report_error (PelReport *report, const GError *error)
{
  g_autofree char *message = g_utf8_make_valid (error->message, -1);
  json_object_set_string_member (report->json, "error", message);
  pel_cli_complain (message);
  if (error->domain != G_OPTION_ERROR && error->domain != PEL_PARAM_ERROR)
    return PEL_EXIT_FAILED;
  (void) fprintf (stderr, _ ("Try “%s --help”.\n"), g_get_prgname ());
  return PEL_EXIT_USAGE;
}

static gboolean
rewrite_number (const GMatchInfo *match, GString *out, void *data)
{
  g_autofree char *number = g_match_info_fetch (match, 0);
  char text[G_ASCII_DTOSTR_BUF_SIZE];
  g_string_append (out, pel_text_from_double (text, g_ascii_strtod (number, NULL)));
  return false;
}

/* json-glib 1.6 writes 1e-8 as 1e-08.0, which is not JSON, and 0.1 with 17 digits. Each value ends
 * its own line, so a number is told from the inside of a string by what follows it. */
static char *
json_text (JsonObject *object)
{
  g_autoptr (JsonNode) root = json_node_init_object (json_node_alloc (), object);
  g_autofree char *text = json_to_string (root, true);
  g_autoptr (GRegex) fraction =
      g_regex_new ("(?<= )-?[0-9]+[.e][-+.e0-9]+(?=,?\n)", G_REGEX_RAW, 0, NULL);
  return g_regex_replace_eval (fraction, text, -1, 0, 0, rewrite_number, NULL, NULL);
}

static bool
print_report (const PelReport *report, bool as_json)
{
  g_autofree char *json = as_json ? json_text (report->json) : NULL;
  const int status = as_json ? puts (json) : fputs (report->text->str, stdout);
  if (status != EOF && fflush (stdout) == 0)
    return true;
  g_autofree char *message =
      g_strdup_printf (_ ("Cannot print the result: %s."), g_strerror (errno));
  pel_cli_complain (message);
  return false;
}

int
main (int argc, char **argv)
{
  pel_program_set_locale ();
  g_set_prgname ("pelorus-cli");
  g_autoptr (JsonObject) json = json_object_new ();
  g_autoptr (GString) text = g_string_new (NULL);
  /* Looked for here, so that even wrong usage is answered in JSON. */
  const char *const *words = (const char *const *) argv;
  const bool as_json = g_strv_contains (words, "--json") && !g_strv_contains (words, "--help")
                       && !pel_program_is_asked (argv + (argc > 0));
  PelReport report = { json, text, as_json };
  json_object_set_array_member (json, "warnings", json_array_new ());

  g_autoptr (GError) error = NULL;
  const bool ok = dispatch (argv + (argc > 0), &report, &error);
  pel_cli_clear_progress ();
  const PelExit status = ok ? PEL_EXIT_DONE : report_error (&report, error);
  return (int) (print_report (&report, as_json) || !ok ? status : PEL_EXIT_FAILED);
}
