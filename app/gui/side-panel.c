#include "app/gui/side-panel.h"

#include "app/gui/preset-menu.h"
#include "app/gui/resources.h"

struct _PelSidePanel {
  GtkBox parent_instance;
  GtkWidget *switcher, *rerun_check;
  GtkStack *stack;
  PelDevicePanel *device_panel;
  PelParamPanel *param_panel;
};

G_DEFINE_FINAL_TYPE (PelSidePanel, pel_side_panel, GTK_TYPE_BOX)

PelParamPanel *
pel_side_panel_get_params (PelSidePanel *self)
{
  return self->param_panel;
}

PelDevicePanel *
pel_side_panel_get_devices (PelSidePanel *self)
{
  return self->device_panel;
}

void
pel_side_panel_set_live (PelSidePanel *self, bool is_live)
{
  gtk_widget_set_visible (self->switcher, is_live);
  gtk_widget_set_visible (self->rerun_check, is_live);
  gtk_stack_set_visible_child_name (self->stack, is_live ? "devices" : "tuning");
  pel_device_panel_clear (self->device_panel);
}

static void
pel_side_panel_class_init (PelSidePanelClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  g_type_ensure (PEL_TYPE_DEVICE_PANEL);
  g_type_ensure (PEL_TYPE_PARAM_PANEL);
  g_type_ensure (PEL_TYPE_PRESET_MENU);
  gtk_widget_class_set_template_from_resource (widget_class, PEL_UI_PREFIX "side-panel.ui");
  gtk_widget_class_bind_template_child (widget_class, PelSidePanel, switcher);
  gtk_widget_class_bind_template_child (widget_class, PelSidePanel, rerun_check);
  gtk_widget_class_bind_template_child (widget_class, PelSidePanel, stack);
  gtk_widget_class_bind_template_child (widget_class, PelSidePanel, device_panel);
  gtk_widget_class_bind_template_child (widget_class, PelSidePanel, param_panel);
}

static void
pel_side_panel_init (PelSidePanel *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
}
