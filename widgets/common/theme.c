#include "widgets/common/theme.h"

#include "widgets/views-resources.h"

void
pel_theme_set_template (GtkWidgetClass *widget_class, const char *name)
{
  /* Naming the resource also makes the linker keep it. */
  g_autofree char *path = g_strconcat (PEL_VIEWS_PREFIX, name, NULL);
  g_autoptr (GBytes) bytes =
      g_resource_lookup_data (pel_views_get_resource (), path, G_RESOURCE_LOOKUP_FLAGS_NONE, NULL);
  gtk_widget_class_set_template (widget_class, bytes);
}

void
pel_theme_follow (GtkWidget *canvas)
{
  GdkDisplay *display = gtk_widget_get_display (canvas);
  if (g_object_get_data (G_OBJECT (display), "pel-views-css") == NULL) {
    GtkCssProvider *provider = gtk_css_provider_new ();
    gtk_css_provider_load_from_resource (provider, PEL_VIEWS_PREFIX "views.css");
    gtk_style_context_add_provider_for_display (display, GTK_STYLE_PROVIDER (provider),
                                                GTK_STYLE_PROVIDER_PRIORITY_APPLICATION);
    g_object_set_data_full (G_OBJECT (display), "pel-views-css", provider, g_object_unref);
  }
  g_signal_connect_object (adw_style_manager_get_default (), "notify::dark",
                           G_CALLBACK (gtk_widget_queue_draw), canvas, G_CONNECT_SWAPPED);
}

const PelPalette *
pel_theme_palette (void)
{
  return pel_palette_get (adw_style_manager_get_dark (adw_style_manager_get_default ()));
}
