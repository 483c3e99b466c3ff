/* A DSK for the firmware's own main() to run on. What a UART would receive goes to standard output.
 *
 * The environment sets it up: BOARD_SWITCHES; BOARD_LEFT and BOARD_RIGHT, the amplitudes of a tone
 * of 1130 Hz on each input; BOARD_PRESSED_FROM_S; BOARD_SECONDS; BOARD_PPM, by which its crystal is
 * fast; and BOARD_HURRY, for no waiting on the real clock. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "dsk6713.h"

static const double poll_s = 2e-6;
static const double port_clock_hz = 112.5e6;
static const double uart_baud = 921600;
static const double tone_hz = 1130;
static const double codec_word_s = 20e-6;
static const int idle_bits_between_words = 2;

static struct {
  double left, right, pressed_from_s, seconds, pace, hurry;
  struct timespec began;
  double now_s, line_free_s, codec_told_s, rate, samples;
  MCBSP_Config ports[2];
  Uint32 started[2];
  unsigned char misc;
} dsk;

static double setting(const char* name, double fallback) {
  const char* text = getenv(name);
  return text != NULL ? strtod(text, NULL) : fallback;
}

static void require(int condition, const char* complaint) {
  if (condition) return;
  (void)fputs(complaint, stderr);
  exit(1);
}

static void keep_pace(void) {
  const long long ns = dsk.began.tv_nsec + llround(1e9 * dsk.now_s / dsk.pace);
  const struct timespec due = {dsk.began.tv_sec + ns / 1000000000, ns % 1000000000};
  if (dsk.hurry == 0) clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &due, NULL);
}

static int word_bits(Uint32 control) {
  static const int lengths[8] = {8, 12, 16, 20, 24, 32};
  return lengths[control >> 5 & 7];
}

void DSK6713_init(void) {
  dsk.left = setting("BOARD_LEFT", 0.3);
  dsk.right = setting("BOARD_RIGHT", 0);
  dsk.pressed_from_s = setting("BOARD_PRESSED_FROM_S", 0);
  dsk.seconds = setting("BOARD_SECONDS", 60);
  dsk.pace = 1 + 1e-6 * setting("BOARD_PPM", 0);
  dsk.hurry = setting("BOARD_HURRY", 0);
  clock_gettime(CLOCK_MONOTONIC, &dsk.began);
}

unsigned char DSK6713_rget(short index) {
  if (index == DSK6713_MISC) return dsk.misc;
  return dsk.now_s >= dsk.pressed_from_s ? 0x10 : 0;
}

void DSK6713_rset(short index, unsigned char value) {
  if (index != DSK6713_MISC) return;
  require(dsk.now_s >= dsk.codec_told_s, "McBSP0 was rerouted while the codec's word was in it");
  dsk.misc = value;
}

void DSK6713_waitusec(Uint32 microseconds) { dsk.now_s += 1e-6 * microseconds; }

void DSK6713_DIP_init(void) {}

Uint32 DSK6713_DIP_get(Uint32 number) {
  return ~(Uint32)setting("BOARD_SWITCHES", 0) >> number & 1;
}

DSK6713_AIC23_CodecHandle DSK6713_AIC23_openCodec(int id, DSK6713_AIC23_Config* config) {
  require((config->regs[4] & 4) == 0, "the codec listens to the microphone, not the line");
  return id;
}

void DSK6713_AIC23_setFreq(DSK6713_AIC23_CodecHandle codec, Uint32 frequency) {
  (void)codec;
  require((dsk.misc & 1) == 0, "McBSP0 no longer reaches the codec");
  dsk.codec_told_s = dsk.now_s + codec_word_s;
  dsk.rate = frequency == DSK6713_AIC23_FREQ_16KHZ ? 16000 : 48000;
}

short DSK6713_AIC23_read(DSK6713_AIC23_CodecHandle codec, Uint32* word) {
  (void)codec;
  dsk.now_s += poll_s;
  if (dsk.now_s >= dsk.seconds) exit(0);
  if (dsk.now_s * dsk.rate < dsk.samples + 1) return 0;
  require(dsk.started[1] & MCBSP_RCV_START && word_bits(dsk.ports[1].rcr) == 32,
          "McBSP1 does not receive words of 32 bits");
  const double tone = 32767 * sin(2 * M_PI * tone_hz * dsk.samples++ / dsk.rate);
  *word = (Uint32)lround(dsk.left * tone) << 16 | ((Uint32)lround(dsk.right * tone) & 0xFFFF);
  return 1;
}

void MCBSP_getConfig(MCBSP_Handle port, MCBSP_Config* config) { *config = dsk.ports[port]; }

void MCBSP_config(MCBSP_Handle port, MCBSP_Config* config) {
  dsk.ports[port] = *config;
  dsk.started[port] = 0;
}

void MCBSP_start(MCBSP_Handle port, Uint32 parts, Uint32 delay) {
  (void)delay;
  dsk.started[port] = parts;
}

Uint32 MCBSP_xrdy(MCBSP_Handle port) {
  return dsk.started[port] & MCBSP_XMIT_START && dsk.now_s >= dsk.line_free_s;
}

void MCBSP_write(MCBSP_Handle port, Uint32 word) {
  const double baud = port_clock_hz / ((dsk.ports[port].srgr & 0xFF) + 1);
  int bits = word_bits(dsk.ports[port].xcr);
  require(MCBSP_xrdy(port) != 0, "a word was written over another");
  require(port == 0 && dsk.misc & 1, "that port does not reach the header");
  require(fabs(baud / uart_baud - 1) < 0.02, "a UART cannot follow that baud rate");
  dsk.line_free_s = dsk.now_s + (bits + idle_bits_between_words) / baud;
  while (bits > 0) {
    int byte = 0;
    if (word >> --bits & 1) continue;
    require(bits >= 9, "a byte is cut short");
    for (int bit = 0; bit < 8; ++bit) byte |= (int)(word >> --bits & 1) << bit;
    require((word >> --bits & 1) != 0, "a byte has no stop bit");
    if (byte == 0) keep_pace();
    if (putchar(byte) == EOF || (byte == 0 && fflush(stdout) != 0)) exit(0);
  }
}
