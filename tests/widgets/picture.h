/* Looks at what was drawn. */
#pragma once

#include "widgets/common/palette.h"

#include <glib.h>

/* The pixels of an ARGB image surface, inside `area` (NULL for all), that are close to an ink. */
int picture_count_ink (cairo_surface_t *picture, const cairo_rectangle_int_t *area,
                       const PelPalette *palette, PelInk ink);

G_DEFINE_AUTOPTR_CLEANUP_FUNC (cairo_surface_t, cairo_surface_destroy)
G_DEFINE_AUTOPTR_CLEANUP_FUNC (cairo_t, cairo_destroy)
