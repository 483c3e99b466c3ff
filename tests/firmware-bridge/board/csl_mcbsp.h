/* What the firmware uses of TI's chip library, declared afresh for the simulated board. */
#ifndef SIMULATED_CSL_MCBSP_H
#define SIMULATED_CSL_MCBSP_H

#define MCBSP_RCV_START 1U
#define MCBSP_XMIT_START 2U
#define MCBSP_SRGR_START 4U

typedef unsigned Uint32;
typedef int MCBSP_Handle;
typedef struct {
  Uint32 spcr, rcr, xcr, srgr, mcr, rcer, xcer, pcr;
} MCBSP_Config;

void MCBSP_getConfig(MCBSP_Handle port, MCBSP_Config* config);
void MCBSP_config(MCBSP_Handle port, MCBSP_Config* config);
void MCBSP_start(MCBSP_Handle port, Uint32 parts, Uint32 delay);
Uint32 MCBSP_xrdy(MCBSP_Handle port);
void MCBSP_write(MCBSP_Handle port, Uint32 word);

#endif
