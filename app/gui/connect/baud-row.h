/* Makes a combo row choose a baud rate. */
#pragma once

#include <adwaita.h>

/* Offers the customary rates, and `baud` if it is another. Zero is the protocol's default. */
void pel_baud_row_set (AdwComboRow *row, int baud, int default_baud);
int pel_baud_row_get (AdwComboRow *row);
