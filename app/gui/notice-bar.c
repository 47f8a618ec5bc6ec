#include "app/gui/notice-bar.h"

#include "app/gui/resources.h"

#include <stdbool.h>

struct _PelNoticeBar {
  AdwBin parent_instance;
  GtkRevealer *revealer;
  GtkWidget *strip;
  GtkImage *icon;
  GtkButton *action_button;
  GtkLabel *title_label, *detail_label;
  PelNoticeKind kind;
};

G_DEFINE_FINAL_TYPE (PelNoticeBar, pel_notice_bar, ADW_TYPE_BIN)

static void
set_text (GtkLabel *label, const char *text)
{
  g_autofree char *valid = g_utf8_make_valid (text, -1);
  /* Setting it again would drop the user's selection. */
  if (!g_str_equal (valid, gtk_label_get_text (label)))
    gtk_label_set_text (label, valid);
}

void
pel_notice_bar_show (PelNoticeBar *self, PelNoticeKind kind, const char *title, const char *detail)
{
  g_return_if_fail (PEL_IS_NOTICE_BAR (self) && kind != PEL_NOTICE_NONE);
  const bool is_error = kind == PEL_NOTICE_ERROR;
  self->kind = kind;
  set_text (self->title_label, title);
  set_text (self->detail_label, detail);
  gtk_image_set_from_icon_name (self->icon,
                                is_error ? "pelorus-lost-symbolic" : "pelorus-degraded-symbolic");
  gtk_widget_remove_css_class (self->strip, is_error ? "caution" : "failure");
  gtk_widget_add_css_class (self->strip, is_error ? "failure" : "caution");
  gtk_revealer_set_reveal_child (self->revealer, TRUE);
}

void
pel_notice_bar_set_action (PelNoticeBar *self, const char *label, const char *action)
{
  g_object_set (self->action_button, "label", label, "action-name", action, "visible", TRUE, NULL);
}

void
pel_notice_bar_dismiss (PelNoticeBar *self)
{
  g_return_if_fail (PEL_IS_NOTICE_BAR (self));
  self->kind = PEL_NOTICE_NONE;
  gtk_revealer_set_reveal_child (self->revealer, FALSE);
}

PelNoticeKind
pel_notice_bar_get_kind (PelNoticeBar *self)
{
  return self->kind;
}

static void
pel_notice_bar_class_init (PelNoticeBarClass *klass)
{
  GtkWidgetClass *widget_class = GTK_WIDGET_CLASS (klass);
  gtk_widget_class_set_template_from_resource (widget_class, PEL_UI_PREFIX "notice-bar.ui");
  gtk_widget_class_bind_template_child (widget_class, PelNoticeBar, revealer);
  gtk_widget_class_bind_template_child (widget_class, PelNoticeBar, strip);
  gtk_widget_class_bind_template_child (widget_class, PelNoticeBar, action_button);
  gtk_widget_class_bind_template_child (widget_class, PelNoticeBar, icon);
  gtk_widget_class_bind_template_child (widget_class, PelNoticeBar, title_label);
  gtk_widget_class_bind_template_child (widget_class, PelNoticeBar, detail_label);
  gtk_widget_class_bind_template_callback (widget_class, pel_notice_bar_dismiss);
}

static void
pel_notice_bar_init (PelNoticeBar *self)
{
  gtk_widget_init_template (GTK_WIDGET (self));
}
