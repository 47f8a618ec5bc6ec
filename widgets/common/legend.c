#include "widgets/common/legend.h"

#include "widgets/common/theme.h"

#include <glib/gi18n-lib.h>

#define SWATCH_PX 14
#define LABEL_CHARS 18

struct _PelLegend {
  GtkWidget parent_instance;
  GPtrArray *buttons; /* borrowed: the children */
};
G_DEFINE_FINAL_TYPE (PelLegend, pel_legend, GTK_TYPE_WIDGET)

static guint changed_signal;

/* Flows the buttons into rows no wider than `width`, and returns the size that they take. */
static GtkRequisition
flow (PelLegend *self, int width, bool allocate)
{
  GtkRequisition total = { 0, 0 };
  int x = 0, y = 0;
  for (guint i = 0; i < self->buttons->len; i++) {
    GtkWidget *button = self->buttons->pdata[i];
    if (!gtk_widget_should_layout (button))
      continue;
    GtkRequisition size;
    gtk_widget_get_preferred_size (button, NULL, &size);
    if (x > 0 && x + size.width > width) {
      x = 0;
      y = total.height;
    }
    if (allocate)
      gtk_widget_size_allocate (button, &(GtkAllocation){ x, y, size.width, size.height }, -1);
    x += size.width;
    total = (GtkRequisition){ MAX (total.width, x), MAX (total.height, y + size.height) };
  }
  return total;
}

static void
pel_legend_measure (GtkWidget *widget, GtkOrientation orientation, int for_size, int *minimum,
                    int *natural, int *minimum_baseline, int *natural_baseline)
{
  PelLegend *self = PEL_LEGEND (widget);
  if (orientation == GTK_ORIENTATION_HORIZONTAL) {
    *minimum = flow (self, 0, false).width;
    *natural = flow (self, G_MAXINT, false).width;
  } else {
    *minimum = *natural = flow (self, for_size < 0 ? G_MAXINT : for_size, false).height;
  }
}

static GtkSizeRequestMode
pel_legend_get_request_mode (GtkWidget *widget)
{
  return GTK_SIZE_REQUEST_HEIGHT_FOR_WIDTH;
}

static void
pel_legend_size_allocate (GtkWidget *widget, int width, int height, int baseline)
{
  flow (PEL_LEGEND (widget), width, true);
}

static void
draw_swatch (GtkDrawingArea *area, cairo_t *cr, int width, int height, gpointer data)
{
  const PelLegendEntry *entry = data;
  GtkWidget *legend = gtk_widget_get_ancestor (GTK_WIDGET (area), PEL_TYPE_LEGEND);
  const bool is_on_video = gtk_widget_has_css_class (legend, "on-video");
  pel_palette_set_source (is_on_video ? pel_palette_get (true) : pel_theme_palette (), cr,
                          entry->ink, 1);
  cairo_set_line_width (cr, 2);
  pel_glyph_trace (cr, entry->glyph, width / 2.0, height / 2.0, 5);
  cairo_stroke (cr);
}

static void
on_toggled (PelLegend *self)
{
  g_signal_emit (self, changed_signal, 0);
}

static GtkWidget *
button_new (const PelLegendEntry *entry)
{
  GtkWidget *swatch = g_object_new (GTK_TYPE_DRAWING_AREA, "content-width", SWATCH_PX,
                                    "content-height", SWATCH_PX, "valign", GTK_ALIGN_CENTER,
                                    "accessible-role", GTK_ACCESSIBLE_ROLE_PRESENTATION, NULL);
  gtk_drawing_area_set_draw_func (GTK_DRAWING_AREA (swatch), draw_swatch, (gpointer) entry, NULL);
  pel_theme_follow (swatch);
  GtkWidget *box = gtk_box_new (GTK_ORIENTATION_HORIZONTAL, 4);
  gtk_box_append (GTK_BOX (box), swatch);
  gtk_box_append (GTK_BOX (box), gtk_label_new (_ (entry->label)));

  GtkWidget *button = g_object_new (GTK_TYPE_TOGGLE_BUTTON, "child", box, "active", TRUE,
                                    "has-frame", FALSE, "tooltip-text", _ (entry->tooltip), NULL);
  gtk_accessible_update_property (GTK_ACCESSIBLE (button), GTK_ACCESSIBLE_PROPERTY_LABEL,
                                  _ (entry->label), -1);
  return button;
}

void
pel_legend_set_entries (PelLegend *self, const PelLegendEntry *entries, int count)
{
  g_return_if_fail (PEL_IS_LEGEND (self) && self->buttons->len == 0);
  for (int i = 0; i < count; i++) {
    GtkWidget *button = button_new (&entries[i]);
    g_signal_connect_swapped (button, "toggled", G_CALLBACK (on_toggled), self);
    gtk_widget_set_parent (button, GTK_WIDGET (self));
    g_ptr_array_add (self->buttons, button);
  }
}

void
pel_legend_set_present (PelLegend *self, int entry, bool is_present)
{
  g_return_if_fail (PEL_IS_LEGEND (self) && (guint) entry < self->buttons->len);
  gtk_widget_set_visible (self->buttons->pdata[entry], is_present);
}

void
pel_legend_set_label (PelLegend *self, int entry, const char *label)
{
  g_return_if_fail (PEL_IS_LEGEND (self) && (guint) entry < self->buttons->len);
  GtkButton *button = self->buttons->pdata[entry];
  GtkLabel *text = GTK_LABEL (gtk_widget_get_last_child (gtk_button_get_child (button)));
  g_autofree char *valid = g_utf8_make_valid (label, -1);
  if (g_str_equal (valid, gtk_label_get_text (text)))
    return;
  gtk_label_set_text (text, valid);
  gtk_label_set_ellipsize (text, PANGO_ELLIPSIZE_END);
  gtk_label_set_max_width_chars (text, LABEL_CHARS);
  gtk_widget_set_tooltip_text (GTK_WIDGET (button), valid);
  gtk_accessible_update_property (GTK_ACCESSIBLE (button), GTK_ACCESSIBLE_PROPERTY_LABEL, valid,
                                  -1);
}

unsigned
pel_legend_get_layers (PelLegend *self)
{
  unsigned layers = 0;
  for (guint i = 0; i < self->buttons->len; i++)
    if (gtk_toggle_button_get_active (self->buttons->pdata[i]))
      layers |= 1U << i;
  return layers;
}

static void
pel_legend_dispose (GObject *object)
{
  g_clear_pointer (&PEL_LEGEND (object)->buttons, g_ptr_array_unref);
  G_OBJECT_CLASS (pel_legend_parent_class)->dispose (object);
}

static void
pel_legend_class_init (PelLegendClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->dispose = pel_legend_dispose;
  widget_class->measure = pel_legend_measure;
  widget_class->get_request_mode = pel_legend_get_request_mode;
  widget_class->size_allocate = pel_legend_size_allocate;
  gtk_widget_class_set_css_name (widget_class, "legend");
  gtk_widget_class_set_accessible_role (widget_class, GTK_ACCESSIBLE_ROLE_GROUP);
  changed_signal = g_signal_new ("changed", PEL_TYPE_LEGEND, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL,
                                 G_TYPE_NONE, 0);
}

static void
pel_legend_init (PelLegend *self)
{
  self->buttons = g_ptr_array_new_with_free_func ((GDestroyNotify) gtk_widget_unparent);
  gtk_accessible_update_property (GTK_ACCESSIBLE (self), GTK_ACCESSIBLE_PROPERTY_LABEL,
                                  _ ("Legend"), -1);
}
