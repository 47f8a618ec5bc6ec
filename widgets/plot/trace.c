#include "widgets/plot/trace.h"

#include <math.h>

/* In periods. */
#define WRAP_AT 0.52
/* The shortest block is 1 << this many samples, and each level doubles that. */
#define FIRST_SHIFT 2
/* In a block that is no longer than this share of a slice, gaps are too close to see. */
#define CLOSED_GAP 0.25
#define LARGEST 1e37

typedef struct {
  float value;
  bool follows_gap;
} Sample;

typedef struct {
  float low, high; /* low > high without a value */
  bool rises;      /* the lowest comes before the highest */
  bool has_gap;    /* other than missing values */
} Block;

void
pel_trace_init (PelTrace *trace, double period, bool is_place, guint capacity)
{
  *trace = (PelTrace){ .samples = g_array_sized_new (FALSE, FALSE, sizeof (Sample), capacity),
                       .period = period,
                       .is_place = is_place,
                       .last_value = NAN };
  for (int level = 0; level < PEL_TRACE_LEVELS; level++)
    trace->blocks[level] =
        g_array_sized_new (FALSE, FALSE, sizeof (Block), capacity >> (level + FIRST_SHIFT));
}

void
pel_trace_release (PelTrace *trace)
{
  g_clear_pointer (&trace->samples, g_array_unref);
  for (int level = 0; level < PEL_TRACE_LEVELS; level++)
    g_clear_pointer (&trace->blocks[level], g_array_unref);
}

static Block
block_of (Sample sample)
{
  if (isnan (sample.value))
    return (Block){ .low = INFINITY, .high = -INFINITY };
  return (Block){ sample.value, sample.value, true, sample.follows_gap };
}

static Block
join (Block a, Block b)
{
  const bool low_is_later = b.low<a.low, high_is_later = b.high> a.high;
  const bool rises =
      low_is_later != high_is_later ? high_is_later : (low_is_later ? b.rises : a.rises);
  return (Block){ MIN (a.low, b.low), MAX (a.high, b.high), rises, a.has_gap || b.has_gap };
}

static void
complete_blocks (PelTrace *trace)
{
  const Sample *last = &g_array_index (trace->samples, Sample, trace->samples->len - 4);
  Block block = join (join (block_of (last[0]), block_of (last[1])),
                      join (block_of (last[2]), block_of (last[3])));
  for (int level = 0; level < PEL_TRACE_LEVELS; level++) {
    GArray *blocks = g_array_append_val (trace->blocks[level], block);
    if (blocks->len % 2 != 0)
      return;
    block = join (g_array_index (blocks, Block, blocks->len - 2), block);
  }
}

void
pel_trace_add (PelTrace *trace, double value, bool follows_gap)
{
  value = isfinite (value) ? CLAMP (value, -LARGEST, LARGEST) : NAN;
  if (trace->period > 0 && !follows_gap && fabs (value - trace->last_value) > trace->period / 2) {
    const double unwrapped = value + copysign (trace->period, trace->last_value - value);
    follows_gap = fabs (unwrapped) > WRAP_AT * trace->period;
    value = follows_gap ? value : unwrapped;
  }
  if (!trace->has_values && !isnan (value)) {
    trace->has_values = true;
    trace->origin = trace->is_place ? value : 0;
  }
  trace->last_value = value;
  const Sample sample = { (float) (value - trace->origin), follows_gap };
  g_array_append_val (trace->samples, sample);
  if (trace->samples->len % (1 << FIRST_SHIFT) == 0)
    complete_blocks (trace);
}

/* The level of the longest block that starts at `index` and may stand for its samples, or -1. The
 * search starts just above the last answer. */
static int
choose_level (const PelTrace *trace, const double *times_s, guint index, guint end, double slice_s,
              int last)
{
  for (int level = MIN (last + 1, PEL_TRACE_LEVELS - 1); level >= 0; level--) {
    const guint size = 1U << (level + FIRST_SHIFT);
    if ((index & (size - 1)) != 0 || index + size > end)
      continue;
    const double span_s = times_s[index + size - 1] - times_s[index];
    if (span_s <= CLOSED_GAP * slice_s)
      return level;
    if (span_s <= slice_s
        && !g_array_index (trace->blocks[level], Block, index >> (level + FIRST_SHIFT)).has_gap)
      return level;
  }
  return -1;
}

void
pel_trace_outline (const PelTrace *trace, const double *times_s, guint first, guint end,
                   double slice_s, GArray *line)
{
  guint count = line->len;
  int level = -1;
  for (guint index = first, size; index < end; index += size) {
    if (count + 3 > line->len)
      g_array_set_size (line, count + 1024);
    PelVertex *vertices = (void *) line->data;
    level = choose_level (trace, times_s, index, end, slice_s, level);
    size = level < 0 ? 1 : 1U << (level + FIRST_SHIFT);
    const Block block =
        level < 0 ? block_of (g_array_index (trace->samples, Sample, index))
                  : g_array_index (trace->blocks[level], Block, index >> (level + FIRST_SHIFT));
    const double from_s = times_s[index], span_s = times_s[index + size - 1] - from_s;
    const bool is_empty = block.low > block.high;
    if ((is_empty || block.has_gap) && count > 0 && !isnan (vertices[count - 1].y))
      vertices[count++] = (PelVertex){ from_s, NAN };
    if (is_empty)
      continue;
    vertices[count++] =
        (PelVertex){ from_s + span_s / 8, trace->origin + (block.rises ? block.low : block.high) };
    if (size > 1)
      vertices[count++] = (PelVertex){ from_s + span_s * 7 / 8,
                                       trace->origin + (block.rises ? block.high : block.low) };
  }
  g_array_set_size (line, count);
}
