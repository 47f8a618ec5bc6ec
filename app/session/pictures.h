/* The images of frames gone by. One thread at a time. */
#pragma once

#include "devices/source.h"

typedef struct PelPictures PelPictures;

/* Reads them again from a recording, which it opens when the first is wanted. */
PelPictures *pel_pictures_new_for_location (const char *location, GCancellable *cancellable);
/* Keeps the newest of those that it is given, compressed. */
PelPictures *pel_pictures_new_kept (size_t max_bytes);
void pel_pictures_free (PelPictures *pictures);

void pel_pictures_keep (PelPictures *pictures, int64_t frame_ns, const PelImage *image);
/* A new reference to the image with this stamp; NULL if it cannot be had. */
PelImage *pel_pictures_get (PelPictures *pictures, int64_t frame_ns);
