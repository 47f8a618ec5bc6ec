/* Procedural pictures, no two alike and all rich in corners. */
#pragma once

#include "devices/simulator/canvas.h"

/* A framed picture with a shadow. Successive values of `style` give different kinds. */
void pel_poster_paint (PelCanvas *canvas, PelRect frame, unsigned style);
/* Lines of make-believe print. */
void pel_poster_print (PelCanvas *canvas, PelRect area, double line_m, double grey);
/* A square of random black and white cells. */
void pel_poster_marker (PelCanvas *canvas, PelPoint corner, double side_m);
