/* What the hall's surfaces look like. Each function paints a whole canvas. */
#pragma once

#include "devices/simulator/canvas.h"

void pel_decor_floor (PelCanvas *canvas);
void pel_decor_ceiling (PelCanvas *canvas);
void pel_decor_wall (PelCanvas *canvas);
void pel_decor_pillar (PelCanvas *canvas);
void pel_decor_crate (PelCanvas *canvas);
