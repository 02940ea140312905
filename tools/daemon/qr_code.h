/* A link as a QR code in a terminal, for a tablet's camera. */
#pragma once

/* Prints nothing if the text is too long for a code. */
void sz_print_qr_code(int terminal, const char *text);
