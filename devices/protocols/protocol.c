#include "devices/protocols/driver.h"

#include "estimator/text.h"

#include <glib/gi18n.h>

/* Not G_DEFINE_QUARK, whose cache is a data race between threads. */
GQuark
pel_protocol_error_quark (void)
{
  return g_quark_from_static_string ("pel_protocol_error");
}

static const PelProtocol *const protocols[] = {
  &pel_protocol_mavlink, &pel_protocol_mip,       &pel_protocol_nmea,     &pel_protocol_vicon,
  &pel_protocol_gx1,     &pel_protocol_witmotion, &pel_protocol_crossbow, &pel_protocol_text,
};

const PelProtocol *
pel_protocol_at (size_t index)
{
  return index < G_N_ELEMENTS (protocols) ? protocols[index] : NULL;
}

const PelProtocol *
pel_protocol_find (const char *name, GError **error)
{
  const char *names[G_N_ELEMENTS (protocols) + 1] = { NULL };
  for (size_t i = 0; i < G_N_ELEMENTS (protocols); i++) {
    if (g_ascii_strcasecmp (protocols[i]->name, name) == 0)
      return protocols[i];
    names[i] = protocols[i]->name;
  }
  g_autofree char *list = g_strjoinv (", ", (char **) names);
  g_autofree char *shown = g_utf8_make_valid (name, -1);
  g_set_error (error, PEL_PROTOCOL_ERROR, PEL_PROTOCOL_ERROR_UNKNOWN,
               _ ("There is no protocol “%s”. Did you mean “%s”? The protocols are: %s."), shown,
               pel_text_nearest (name, names), list);
  return NULL;
}
