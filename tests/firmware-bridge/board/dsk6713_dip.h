#include "dsk6713.h"
