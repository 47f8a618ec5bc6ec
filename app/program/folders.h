/* Finds a program's files from where the program is, so that it works in its build folder, under
 * DESTDIR, and after its prefix has moved. */
#pragma once

/* The folder with the compiled settings schema. NULL if the program is neither installed nor in
 * its build folder. Free with g_free. */
char *pel_program_find_data (void);

/* The manual's first page: as HTML if that was built, else as Markdown. NULL if there is neither.
 * Free with g_free. */
char *pel_program_find_manual (void);

/* Takes the user's locale, and binds the translations. Call it first. */
void pel_program_set_locale (void);
