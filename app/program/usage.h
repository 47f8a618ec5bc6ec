/* Completion and man pages, made from the tables with which a program parses its arguments. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* One way to call a program. Its texts are untranslated. */
typedef struct {
  const char *command; /* NULL in a program without commands */
  const char *operand; /* such as "SOURCE OUT", or NULL */
  const char *summary;
  const GOptionEntry *options; /* may be NULL */
} PelUsage;

typedef struct {
  const PelUsage *usages;
  size_t usage_count;
  const GOptionEntry *common_options; /* those that every usage has; may be NULL */
} PelProgram;

/* Whether the arguments, after the program's name, are one of the two requests below. */
bool pel_program_is_asked (char **arguments);
/* Prints the answer to that request. */
bool pel_program_answer (const PelProgram *program, char **arguments, GError **error);

/* Answers `PROGRAM --complete LINE WORD`, for data/completion.bash. LINE is the command line up to
 * the cursor, and WORD the end of it that the shell will replace. The lines of the answer are
 * "files", "folders" or "words"; the last argument, unquoted; and each replacement for WORD.
 *
 * What a value may be follows from its option's name, or else from its placeholder: a list such as
 * "mjpeg|h264" gives its own choices. */
char *pel_program_complete (const PelProgram *program, const char *line, const char *word);

/* Answers `PROGRAM --man-page TEMPLATE`: the roff in that file, with %USAGE%, %ESTIMATORS%, %DEMOS%
 * and %PARAMETERS% filled in. NULL on failure. */
char *pel_program_write_man_page (const PelProgram *program, const char *template_path,
                                  GError **error);

static inline bool
pel_option_is_listed (const GOptionEntry *option)
{
  return option->long_name[0] != '\0' && (option->flags & G_OPTION_FLAG_HIDDEN) == 0;
}
