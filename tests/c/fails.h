#ifndef VFK_FAILS_H
#define VFK_FAILS_H

#include <string.h>

#include "example.h"

/* Stops unless the call returns this status, and the last error holds this text. */
#define FAILS(call, status, text)                                                                            \
    ((call) == (status) && strstr(vfk_last_error(), text) ? (void)0                                          \
                                                          : stop(__FILE__, __LINE__, vfk_last_error()))

static const double HEXAGONAL[] = {2, 0, -1, 2, -1, -2};

#endif
