/* A wrapping row of symbols and names. Each is a button that shows or hides its layer. */
#pragma once

#include "widgets/common/paint.h"
#include "widgets/common/palette.h"

#include <gtk/gtk.h>

typedef struct {
  const char *label, *tooltip; /* untranslated */
  PelGlyph glyph;
  PelInk ink;
} PelLegendEntry;

/* Emits "changed" when a layer is shown or hidden. With the style class "on-video" it is always
 * dark. */
#define PEL_TYPE_LEGEND (pel_legend_get_type ())
G_DECLARE_FINAL_TYPE (PelLegend, pel_legend, PEL, LEGEND, GtkWidget)

/* Call once. The entries must outlive the legend. */
void pel_legend_set_entries (PelLegend *self, const PelLegendEntry *entries, int count);
/* Leaves out an entry that has nothing to explain. */
void pel_legend_set_present (PelLegend *self, int entry, bool is_present);
/* Gives an entry a name of the user's, as plain text. */
void pel_legend_set_label (PelLegend *self, int entry, const char *label);
/* Bit i is set while entry i is switched on. */
unsigned pel_legend_get_layers (PelLegend *self);
