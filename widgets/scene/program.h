/* Builds shader programs from the views' resource, for desktop OpenGL or OpenGL ES. */
#pragma once

#include <epoxy/gl.h>
#include <glib.h>

/* Links shaders/NAME.vert and NAME.frag, each after common.glsl. The vertex shader's inputs take
 * the locations that it declares. Returns 0 on failure. */
GLuint pel_program_new (const char *name, GError **error);
