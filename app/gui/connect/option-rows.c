#include "app/gui/connect/option-rows.h"

#include "app/gui/accessibility.h"

#include <glib/gi18n-lib.h>

struct PelOptionRows {
  PelFormGroup *group;
  AdwExpanderRow *expander;
  const PelProtocol *protocol;
  GPtrArray *rows; /* one for each of the protocol's options; the expander owns them */
};

PelOptionRows *
pel_option_rows_new (PelFormGroup *group, AdwExpanderRow *expander)
{
  PelOptionRows *rows = g_new0 (PelOptionRows, 1);
  *rows = (PelOptionRows){ .group = group, .expander = expander, .rows = g_ptr_array_new () };
  return rows;
}

void
pel_option_rows_free (PelOptionRows *rows)
{
  g_ptr_array_unref (rows->rows);
  g_free (rows);
}

static const char *
find_value (const PelProtocolOption *option, const char *const *options)
{
  const size_t length = strlen (option->key);
  for (size_t i = 0; options != NULL && options[i] != NULL; i++)
    if (g_str_has_prefix (options[i], option->key) && options[i][length] == '=')
      return options[i] + length + 1;
  return option->default_value;
}

static GtkWidget *
new_row (const PelProtocolOption *option, const char *value)
{
  if (option->type != PEL_OPTION_CHOICE) {
    GtkWidget *row = adw_entry_row_new ();
    pel_form_set_text (ADW_ENTRY_ROW (row), value);
    return row;
  }
  guint selected = 0;
  for (guint i = 0; option->choices[i] != NULL; i++)
    if (g_ascii_strcasecmp (option->choices[i], value) == 0)
      selected = i;
  GtkWidget *row = adw_combo_row_new ();
  pel_form_set_choices (ADW_COMBO_ROW (row), option->choices, selected);
  return row;
}

void
pel_option_rows_load (PelOptionRows *rows, const PelProtocol *protocol, const char *const *options)
{
  for (guint i = 0; i < rows->rows->len; i++)
    adw_expander_row_remove (rows->expander, g_ptr_array_index (rows->rows, i));
  g_ptr_array_set_size (rows->rows, 0);
  rows->protocol = protocol;
  for (size_t i = 0; i < protocol->option_count; i++) {
    const PelProtocolOption *option = &protocol->options[i];
    GtkWidget *row = new_row (option, find_value (option, options));
    g_object_set (row, "use-markup", FALSE, "title", _ (option->label), "name", option->key,
                  "tooltip-text", _ (option->help), NULL);
    g_signal_connect_swapped (row, ADW_IS_ENTRY_ROW (row) ? "changed" : "notify::selected",
                              G_CALLBACK (pel_form_group_changed), rows->group);
    adw_expander_row_add_row (rows->expander, row);
    g_ptr_array_add (rows->rows, row);
  }
  pel_name_inner_controls (GTK_WIDGET (rows->expander));
}

bool
pel_option_rows_store (PelOptionRows *rows, char ***options)
{
  g_autoptr (GStrvBuilder) builder = g_strv_builder_new ();
  for (guint i = 0; i < rows->rows->len; i++) {
    const PelProtocolOption *option = &rows->protocol->options[i];
    gpointer row = g_ptr_array_index (rows->rows, i);
    g_autofree char *value = ADW_IS_ENTRY_ROW (row)
                                 ? pel_form_get_text (row)
                                 : g_strdup (option->choices[adw_combo_row_get_selected (row)]);
    if (g_strcmp0 (value, option->default_value) == 0)
      continue;
    g_autoptr (GError) error = NULL;
    if (!pel_protocol_check_option (rows->protocol, option->key, value, &error))
      return pel_form_group_refuse (rows->group, row, error->message);
    g_autofree char *pair = g_strconcat (option->key, "=", value, NULL);
    g_strv_builder_add (builder, pair);
  }
  *options = g_strv_builder_end (builder);
  return true;
}
