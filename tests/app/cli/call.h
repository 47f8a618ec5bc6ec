/* Calls pelorus-cli, whose path is CLI_PATH. For one file of a test program. */
#pragma once

#include <json-glib/json-glib.h>
#include <math.h>
#include <string.h>
#include <sys/wait.h>

/* Of the last call. */
static char *out, *err;
static JsonNode *json;

static inline void
cli (int expected_status, const char *arguments)
{
  g_autofree char *program = g_shell_quote (CLI_PATH);
  g_autofree char *command = g_strjoin (" ", program, arguments, NULL);
  g_clear_pointer (&out, g_free);
  g_clear_pointer (&err, g_free);
  g_clear_pointer (&json, json_node_unref);
  int status;
  g_assert_true (g_spawn_command_line_sync (command, &out, &err, &status, NULL));
  if (!WIFEXITED (status) || WEXITSTATUS (status) != expected_status)
    g_error ("“%s” ended with wait status %d: %s", arguments, status, err);
  if (strstr (arguments, "--json") != NULL) {
    json = json_from_string (out, NULL);
    g_assert_true (json != NULL && JSON_NODE_HOLDS_OBJECT (json));
  }
}

/* NaN for null. */
static inline double
number (const char *key)
{
  JsonNode *node = json_object_get_member (json_node_get_object (json), key);
  g_assert_nonnull (node);
  return JSON_NODE_HOLDS_NULL (node) ? NAN : json_node_get_double (node);
}
