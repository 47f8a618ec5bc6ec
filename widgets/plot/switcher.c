#include "widgets/plot/switcher.h"

#include <glib/gi18n-lib.h>

#define SPACING_PX 2

struct _PelPlotSwitcher {
  GtkWidget parent_instance;
  GtkWidget *buttons[PEL_PLOT_KIND_COUNT], *more;
  GSimpleAction *choice;
};
G_DEFINE_FINAL_TYPE (PelPlotSwitcher, pel_plot_switcher, GTK_TYPE_WIDGET)

static guint changed_signal;

PelPlotKind
pel_plot_switcher_get_kind (PelPlotSwitcher *self)
{
  g_autoptr (GVariant) state = g_action_get_state (G_ACTION (self->choice));
  return g_variant_get_int32 (state);
}

/* With the space after it. */
static int
width_of (GtkWidget *child)
{
  int natural;
  gtk_widget_measure (child, GTK_ORIENTATION_HORIZONTAL, -1, NULL, &natural, NULL, NULL);
  return natural + SPACING_PX;
}

static void
pel_plot_switcher_measure (GtkWidget *widget, GtkOrientation orientation, int for_size,
                           int *minimum, int *natural, int *minimum_baseline, int *natural_baseline)
{
  PelPlotSwitcher *self = PEL_PLOT_SWITCHER (widget);
  gtk_widget_measure (self->more, orientation, -1, NULL, minimum, NULL, NULL);
  int largest = 0;
  for (int kind = 0; kind < PEL_PLOT_KIND_COUNT; kind++) {
    int size;
    gtk_widget_measure (self->buttons[kind], orientation, -1, NULL, &size, NULL, NULL);
    largest = MAX (largest, size);
  }
  *natural = *minimum = orientation == GTK_ORIENTATION_HORIZONTAL
                            ? *minimum + largest + 2 * SPACING_PX
                            : MAX (*minimum, largest);
}

/* Returns where the next child goes. */
static int
place (GtkWidget *self, GtkWidget *child, bool is_shown, int x)
{
  gtk_widget_set_child_visible (child, is_shown);
  if (!is_shown)
    return x;
  const int width = width_of (child) - SPACING_PX;
  const bool is_mirrored = gtk_widget_get_direction (self) == GTK_TEXT_DIR_RTL;
  const GtkAllocation area = { is_mirrored ? gtk_widget_get_width (self) - x - width : x, 0, width,
                               gtk_widget_get_height (self) };
  gtk_widget_size_allocate (child, &area, -1);
  return x + width + SPACING_PX;
}

/* The chosen plot's button is always among those shown. */
static void
pel_plot_switcher_size_allocate (GtkWidget *widget, int width, int height, int baseline)
{
  PelPlotSwitcher *self = PEL_PLOT_SWITCHER (widget);
  const int chosen = (int) pel_plot_switcher_get_kind (self);
  int total = 0, x = 0;
  for (int kind = 0; kind < PEL_PLOT_KIND_COUNT; kind++)
    total += width_of (self->buttons[kind]);
  const bool all_fit = total <= width;
  int room = width - width_of (self->buttons[chosen]) - (all_fit ? 0 : width_of (self->more));
  for (int kind = 0; kind < PEL_PLOT_KIND_COUNT; kind++) {
    room -= kind != chosen ? width_of (self->buttons[kind]) : 0;
    x = place (widget, self->buttons[kind], kind == chosen || room >= 0, x);
  }
  place (widget, self->more, !all_fit, x);
}

static void
on_choice (PelPlotSwitcher *self)
{
  gtk_widget_queue_allocate (GTK_WIDGET (self));
  g_signal_emit (self, changed_signal, 0);
}

static void
pel_plot_switcher_dispose (GObject *object)
{
  PelPlotSwitcher *self = PEL_PLOT_SWITCHER (object);
  for (int kind = 0; kind < PEL_PLOT_KIND_COUNT; kind++)
    g_clear_pointer (&self->buttons[kind], gtk_widget_unparent);
  g_clear_pointer (&self->more, gtk_widget_unparent);
  g_clear_object (&self->choice);
  G_OBJECT_CLASS (pel_plot_switcher_parent_class)->dispose (object);
}

static void
pel_plot_switcher_class_init (PelPlotSwitcherClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  G_OBJECT_CLASS (klass)->dispose = pel_plot_switcher_dispose;
  widget_class->measure = pel_plot_switcher_measure;
  widget_class->size_allocate = pel_plot_switcher_size_allocate;
  gtk_widget_class_set_accessible_role (widget_class, GTK_ACCESSIBLE_ROLE_GROUP);
  changed_signal = g_signal_new ("changed", PEL_TYPE_PLOT_SWITCHER, G_SIGNAL_RUN_LAST, 0, NULL,
                                 NULL, NULL, G_TYPE_NONE, 0);
}

static void
pel_plot_switcher_init (PelPlotSwitcher *self)
{
  self->choice =
      g_simple_action_new_stateful ("kind", G_VARIANT_TYPE_INT32, g_variant_new_int32 (0));
  g_signal_connect_object (self->choice, "notify::state", G_CALLBACK (on_choice), self,
                           G_CONNECT_SWAPPED);
  g_autoptr (GSimpleActionGroup) actions = g_simple_action_group_new ();
  g_action_map_add_action (G_ACTION_MAP (actions), G_ACTION (self->choice));
  gtk_widget_insert_action_group (GTK_WIDGET (self), "switcher", G_ACTION_GROUP (actions));

  g_autoptr (GMenu) menu = g_menu_new ();
  for (int kind = 0; kind < PEL_PLOT_KIND_COUNT; kind++) {
    g_autofree char *action = g_strdup_printf ("switcher.kind(%d)", kind);
    g_menu_append (menu, pel_plot_kind_label (kind), action);
    self->buttons[kind] =
        g_object_new (GTK_TYPE_TOGGLE_BUTTON, "label", pel_plot_kind_label (kind), "has-frame",
                      FALSE, "tooltip-text", pel_plot_kind_help (kind), NULL);
    gtk_actionable_set_detailed_action_name (GTK_ACTIONABLE (self->buttons[kind]), action);
    gtk_widget_set_parent (self->buttons[kind], GTK_WIDGET (self));
  }
  self->more = g_object_new (GTK_TYPE_MENU_BUTTON, "label", _ ("More"), "has-frame", FALSE,
                             "menu-model", menu, "tooltip-text", _ ("All Plots"), NULL);
  gtk_accessible_update_property (GTK_ACCESSIBLE (self->more), GTK_ACCESSIBLE_PROPERTY_LABEL,
                                  _ ("More Plots"), -1);
  gtk_widget_set_parent (self->more, GTK_WIDGET (self));
}
