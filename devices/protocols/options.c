#include "devices/protocols/options.h"

#include "estimator/text.h"

#include <glib/gi18n.h>

const PelProtocolOption *
pel_protocol_find_option (const PelProtocol *protocol, const char *key)
{
  for (size_t i = 0; i < protocol->option_count; i++)
    if (g_str_equal (protocol->options[i].key, key))
      return &protocol->options[i];
  return NULL;
}

static int
find_choice (const PelProtocolOption *option, const char *value)
{
  for (int i = 0; option->choices[i] != NULL; i++)
    if (g_ascii_strcasecmp (option->choices[i], value) == 0)
      return i;
  return -1;
}

static void
refuse_key (const PelProtocol *protocol, const char *key, GError **error)
{
  g_autofree char *shown = g_utf8_make_valid (key, -1);
  if (protocol->option_count == 0) {
    g_set_error (error, PEL_PROTOCOL_ERROR, PEL_PROTOCOL_ERROR_OPTION,
                 _ ("The protocol %s has no options. Remove “%s”."), protocol->name, shown);
    return;
  }
  g_autofree const char **keys = g_new0 (const char *, protocol->option_count + 1);
  for (size_t i = 0; i < protocol->option_count; i++)
    keys[i] = protocol->options[i].key;
  g_autofree char *list = g_strjoinv (", ", (char **) keys);
  g_set_error (error, PEL_PROTOCOL_ERROR, PEL_PROTOCOL_ERROR_OPTION,
               _ ("The protocol %s has no option “%s”. Did you mean “%s”? Its options are: %s."),
               protocol->name, shown, pel_text_nearest (key, keys), list);
}

/* What the option accepts, or NULL if that includes `value`. */
static char *
find_objection (const PelProtocolOption *option, const char *value)
{
  if (option->type == PEL_OPTION_TEXT) {
    g_autoptr (GError) error = NULL;
    return option->check == NULL || option->check (value, &error) ? NULL
                                                                  : g_strdup (error->message);
  }
  if (option->type == PEL_OPTION_CHOICE) {
    g_autofree char *list = g_strjoinv (", ", (char **) option->choices);
    return find_choice (option, value) >= 0 ? NULL : g_strdup_printf (_ ("Use one of: %s."), list);
  }
  const bool whole = option->type == PEL_OPTION_INTEGER;
  double number;
  if (pel_text_to_double (value, &number) && number >= option->minimum && number <= option->maximum
      && (!whole || number == floor (number)))
    return NULL;
  char low[G_ASCII_DTOSTR_BUF_SIZE], high[G_ASCII_DTOSTR_BUF_SIZE];
  return g_strdup_printf (
      whole ? _ ("Use a whole number from %s to %s.") : _ ("Use a number from %s to %s."),
      pel_text_from_double (low, option->minimum), pel_text_from_double (high, option->maximum));
}

bool
pel_protocol_check_option (const PelProtocol *protocol, const char *key, const char *value,
                           GError **error)
{
  const PelProtocolOption *option = pel_protocol_find_option (protocol, key);
  if (option == NULL) {
    refuse_key (protocol, key, error);
    return false;
  }
  g_autofree char *shown = g_utf8_make_valid (value, -1);
  g_autofree char *objection = find_objection (option, shown);
  if (objection != NULL)
    g_set_error (error, PEL_PROTOCOL_ERROR, PEL_PROTOCOL_ERROR_OPTION,
                 _ ("The option %s cannot be “%s”. %s"), key, shown, objection);
  return objection == NULL;
}

bool
pel_options_check (const PelOptions *options, GError **error)
{
  for (const char *const *setting = options->settings; setting != NULL && *setting != NULL;
       setting++) {
    const size_t length = strcspn (*setting, "=");
    g_autofree char *key = g_strndup (*setting, length);
    const char *value = *setting + length + ((*setting)[length] == '=');
    if (!pel_protocol_check_option (options->protocol, key, value, error))
      return false;
  }
  return true;
}

const char *
pel_options_text (const PelOptions *options, const char *key)
{
  const PelProtocolOption *option = pel_protocol_find_option (options->protocol, key);
  g_assert (option != NULL);
  const char *value = option->default_value;
  const size_t length = strlen (key);
  for (const char *const *setting = options->settings; setting != NULL && *setting != NULL;
       setting++)
    if (strncmp (*setting, key, length) == 0 && (*setting)[length] == '=')
      value = *setting + length + 1;
  return value;
}

double
pel_options_number (const PelOptions *options, const char *key)
{
  double number = 0;
  pel_text_to_double (pel_options_text (options, key), &number);
  return number;
}

int
pel_options_choice (const PelOptions *options, const char *key)
{
  const PelProtocolOption *option = pel_protocol_find_option (options->protocol, key);
  g_assert (option != NULL);
  const int choice = find_choice (option, pel_options_text (options, key));
  g_assert (choice >= 0);
  return choice;
}
