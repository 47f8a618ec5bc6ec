/* What the commands of pelorus-cli share. To add one, write a file that defines its PelCommand,
 * declare that here, and list it in main.c. */
#pragma once

#include "devices/source.h"

#include <json-glib/json-glib.h>

typedef enum {
  PEL_EXIT_DONE = 0,
  PEL_EXIT_FAILED = 1,
  PEL_EXIT_USAGE = 2,
} PelExit;

/* A command reports in both forms, and the one that was asked for is printed when it returns. */
typedef struct {
  JsonObject *json;
  GString *text;
  bool as_json;
} PelReport;

typedef struct {
  const char *name;
  const char *operand; /* the name of the one argument that it takes, or NULL */
  const char *summary; /* untranslated */
  const GOptionEntry *options;
  /* An error in G_OPTION_ERROR or PEL_PARAM_ERROR is wrong usage. */
  bool (*run) (const char *operand, PelReport *report, GError **error);
  /* Instead of `run`, where `operand` names two arguments. */
  bool (*run_pair) (const char *first, const char *second, PelReport *report, GError **error);
  /* Or this, which checks the number itself. The list ends with NULL. */
  bool (*run_list) (const char *const *operands, PelReport *report, GError **error);
} PelCommand;

extern const PelCommand pel_command_allan, pel_command_calibrate, pel_command_check,
    pel_command_target;
extern const PelCommand pel_command_experiment, pel_command_sweep, pel_command_tune;
extern const PelCommand pel_command_devices, pel_command_serve;
extern const PelCommand pel_command_convert;
extern const PelCommand pel_command_info, pel_command_params, pel_command_record, pel_command_run;

/* Adds a line with a label to the text. */
void pel_report_line (PelReport *report, const char *label, const char *format, ...)
    G_GNUC_PRINTF (3, 4);
/* Adds a number to the JSON: null unless it is finite. */
void pel_report_number (PelReport *report, const char *key, double value);
/* Prints a warning on standard error at once, and adds it to the JSON's `warnings`. */
void pel_report_warning (PelReport *report, const char *format, ...) G_GNUC_PRINTF (2, 3);
void pel_report_source_warnings (PelReport *report, const PelSourceInfo *info);

/* Reads an option's value. NULL text leaves `value_s` as it is. */
bool pel_cli_parse_seconds (const char *option, const char *text, bool may_be_zero, double *value_s,
                            GError **error);

/* Prints one line on standard error, after the program's name. */
void pel_cli_complain (const char *message);
/* Shows how far the work is, if standard error is a terminal. */
void pel_cli_progress (double fraction, const char *note);
void pel_cli_progress_live (double elapsed_s, const char *note);
void pel_cli_clear_progress (void);

/* From now on, Ctrl-C and SIGTERM only make pel_cli_interrupted true, so that the command can
 * remove its unfinished files. */
void pel_cli_catch_interrupts (void);
bool pel_cli_interrupted (GError **error);
