#include "board.h"

#include <csl_mcbsp.h>
#include <dsk6713.h>
#include <dsk6713_aic23.h>
#include <dsk6713_dip.h>

/* Fields of the McBSP's registers. */
#define WORD_OF_20_BITS (3U << 5)
#define WORD_OF_32_BITS (5U << 5)
#define DATA_DELAY_1_BIT (1U << 16)
#define CLOCK_FROM_CPU (1U << 29)
#define CLOCK_AND_SYNC_ARE_OUTPUTS (1U << 11 | 1U << 9)
#define BAUD_DIVISOR 122U /* 112.5 MHz / 122 is 921600 baud and 0.06%. */
#define START_DELAY 512
#define CODEC_WORD_US 100

/* Bits of the CPLD's registers. */
#define MCBSP0_TO_HEADER 0x01
#define DC_STAT0_IS_HIGH 0x10

#define IDLE_BITS 0x3FFU

static DSK6713_AIC23_CodecHandle codec;

/* Line input at 0 dB, 16 bits, and the codec as master of the clocks. */
static DSK6713_AIC23_Config codec_registers = {
    {0x17, 0x17, 0xF9, 0xF9, 0x12, 0x00, 0x00, 0x43, 0x81, 0x01}};

/* Left and right come as one word, so that a missed read cannot exchange them. */
static void start_codec(void) {
  MCBSP_Config port;
  codec = DSK6713_AIC23_openCodec(0, &codec_registers);
  DSK6713_AIC23_setFreq(codec, DSK6713_AIC23_FREQ_16KHZ);
  MCBSP_getConfig(DSK6713_AIC23_DATAHANDLE, &port);
  port.spcr = 0;
  port.rcr = WORD_OF_32_BITS;
  MCBSP_config(DSK6713_AIC23_DATAHANDLE, &port);
  MCBSP_start(DSK6713_AIC23_DATAHANDLE, MCBSP_RCV_START, START_DELAY);
}

/* McBSP0 has set the codec up, and is now free to be a UART that only sends. */
static void start_line(void) {
  MCBSP_Config port = {0, 0, 0, 0, 0, 0, 0, 0};
  port.xcr = WORD_OF_20_BITS | DATA_DELAY_1_BIT;
  port.srgr = CLOCK_FROM_CPU | (BAUD_DIVISOR - 1);
  port.pcr = CLOCK_AND_SYNC_ARE_OUTPUTS;
  DSK6713_waitusec(CODEC_WORD_US); /* The library returns before its last word has left. */
  DSK6713_rset(DSK6713_MISC, DSK6713_rget(DSK6713_MISC) | MCBSP0_TO_HEADER);
  MCBSP_config(DSK6713_AIC23_CONTROLHANDLE, &port);
  MCBSP_start(DSK6713_AIC23_CONTROLHANDLE, MCBSP_XMIT_START | MCBSP_SRGR_START, START_DELAY);
}

void board_start(void) {
  DSK6713_init();
  DSK6713_DIP_init();
  start_codec();
  start_line();
}

int board_switches(void) { return (DSK6713_DIP_get(0) ? 0 : 1) | (DSK6713_DIP_get(1) ? 0 : 2); }

static int signed_half(Uint32 bits) { return (int)((bits & 0xFFFFU) ^ 0x8000U) - 0x8000; }

int board_read(Sample* sample) {
  Uint32 word = 0;
  if (!DSK6713_AIC23_read(codec, &word)) return 0;
  sample->left = signed_half(word >> 16);
  sample->right = signed_half(word);
  sample->pressed = (DSK6713_rget(DSK6713_DC_REG) & DC_STAT0_IS_HIGH) != 0;
  return 1;
}

/* A start bit, the byte from its lowest bit on, and a stop bit. The port sends the highest first.
 */
static Uint32 uart_bits(int byte) {
  Uint32 bits = 0;
  int bit;
  if (byte == BOARD_NO_BYTE) return IDLE_BITS;
  for (bit = 0; bit < 8; ++bit) bits = bits << 1 | ((Uint32)byte >> bit & 1U);
  return bits << 1 | 1U;
}

int board_can_send(void) { return MCBSP_xrdy(DSK6713_AIC23_CONTROLHANDLE) != 0; }

void board_send(int first, int second) {
  MCBSP_write(DSK6713_AIC23_CONTROLHANDLE, uart_bits(first) << 10 | uart_bits(second));
}
