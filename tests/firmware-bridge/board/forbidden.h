/* Read ahead of each of the firmware's files. TI's `long` has 40 bits, and there is no heap. */
#pragma GCC poison long malloc calloc realloc free
