#include "devices/protocols/driver.h"

PelEmulator *
pel_emulator_new (const PelProtocol *protocol, const char *const *options, PelBytesFunc send,
                  void *user_data, GError **error)
{
  const PelOptions values = { protocol, options };
  if (!pel_options_check (&values, error))
    return NULL;
  const struct PelEmulatorClass *class = protocol->emulator;
  PelEmulator *emulator = g_malloc0 (class->size);
  emulator->class = class;
  emulator->send = send;
  emulator->user_data = user_data;
  emulator->framer = (PelFramer){ .find = class->find, .take = class->take, .owner = emulator };
  if (class->init != NULL)
    class->init (emulator, &values);
  return emulator;
}

void
pel_emulator_free (PelEmulator *emulator)
{
  g_free (emulator);
}

void
pel_emulator_put (PelEmulator *emulator, const PelSample *sample)
{
  if (sample->kind == PEL_SAMPLE_MAGNETOMETER) {
    emulator->field_tesla = sample->magnetic_field_tesla;
    emulator->field_is_new = true;
    return;
  }
  emulator->class->put (emulator, sample);
  if (sample->kind == PEL_SAMPLE_IMU)
    emulator->field_is_new = false;
}

void
pel_emulator_feed (PelEmulator *emulator, const uint8_t *bytes, size_t size, int64_t now_ns)
{
  emulator->now_ns = now_ns;
  if (emulator->class->find != NULL)
    pel_framer_feed (&emulator->framer, bytes, size);
}

void
pel_emulator_poll (PelEmulator *emulator, int64_t now_ns)
{
  emulator->now_ns = now_ns;
  if (emulator->class->poll != NULL)
    emulator->class->poll (emulator);
}

void
pel_emulator_send (PelEmulator *emulator, const void *bytes, size_t size)
{
  emulator->send (bytes, size, emulator->user_data);
}
