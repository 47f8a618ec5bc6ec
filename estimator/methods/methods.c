#include "estimator/methods/methods.h"

#include <glib/gi18n-lib.h>

static const PelMethod *const methods[] = { &pel_method_vio,
                                            &pel_method_localize,
                                            &pel_method_map,
                                            &pel_method_ukf_slam,
                                            &pel_method_epipolar_ukf,
                                            &pel_method_inverse_depth_ukf,
                                            &pel_method_camera_centric,
                                            &pel_method_implicit_ekf,
                                            &pel_method_imu_only };

const PelMethod *
pel_method_at (size_t index)
{
  return index < G_N_ELEMENTS (methods) ? methods[index] : NULL;
}

const PelMethod *
pel_method_find (const char *name, GError **error)
{
  g_autoptr (GString) names = g_string_new (NULL);
  for (size_t i = 0; i < G_N_ELEMENTS (methods); i++) {
    if (g_ascii_strcasecmp (name, methods[i]->name) == 0)
      return methods[i];
    g_string_append_printf (names, "%s%s", i == 0 ? "" : ", ", methods[i]->name);
  }
  g_set_error (error, PEL_PARAM_ERROR, PEL_PARAM_ERROR_VALUE,
               _ ("There is no estimator “%s”. Choose one of: %s."), name, names->str);
  return NULL;
}
