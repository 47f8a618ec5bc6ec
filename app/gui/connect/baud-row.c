#include "app/gui/connect/baud-row.h"

#include "app/gui/connect/form-group.h"

void
pel_baud_row_set (AdwComboRow *row, int baud, int default_baud)
{
  static const int customary[] = { 4800,   9600,    19200,   38400,   57600,
                                   115200, 230400,  250000,  460800,  500000,
                                   921600, 1000000, 1500000, 2000000, 3000000 };
  const int wanted = baud != 0 ? baud : default_baud;
  g_autoptr (GPtrArray) labels = g_ptr_array_new_null_terminated (0, g_free, TRUE);
  guint selected = 0;
  for (size_t i = 0; i < G_N_ELEMENTS (customary); i++) {
    selected += customary[i] < wanted;
    if (customary[i] != wanted)
      g_ptr_array_add (labels, g_strdup_printf ("%d", customary[i]));
  }
  if (wanted != 0)
    g_ptr_array_insert (labels, (int) selected, g_strdup_printf ("%d", wanted));
  pel_form_set_choices (row, (const char *const *) labels->pdata, selected);
}

int
pel_baud_row_get (AdwComboRow *row)
{
  const char *text = gtk_string_object_get_string (adw_combo_row_get_selected_item (row));
  return (int) g_ascii_strtoll (text, NULL, 10);
}
