/* What the firmware uses of the DSK's board library, declared afresh for the simulated board. */
#ifndef SIMULATED_DSK6713_H
#define SIMULATED_DSK6713_H

#include "csl_mcbsp.h"

#define DSK6713_DC_REG 1
#define DSK6713_MISC 6
#define DSK6713_AIC23_FREQ_16KHZ 2
#define DSK6713_AIC23_CONTROLHANDLE 0
#define DSK6713_AIC23_DATAHANDLE 1

typedef int DSK6713_AIC23_CodecHandle;
typedef struct {
  int regs[10];
} DSK6713_AIC23_Config;

void DSK6713_init(void);
void DSK6713_waitusec(Uint32 microseconds);
unsigned char DSK6713_rget(short index);
void DSK6713_rset(short index, unsigned char value);

void DSK6713_DIP_init(void);
Uint32 DSK6713_DIP_get(Uint32 number);

DSK6713_AIC23_CodecHandle DSK6713_AIC23_openCodec(int id, DSK6713_AIC23_Config* config);
void DSK6713_AIC23_setFreq(DSK6713_AIC23_CodecHandle codec, Uint32 frequency);
short DSK6713_AIC23_read(DSK6713_AIC23_CodecHandle codec, Uint32* word);

#endif
